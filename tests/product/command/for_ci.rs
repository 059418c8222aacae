//! The files that `check` writes for CI: JUnit XML, and a CSV of violations.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::assert_has;
use super::keys::{CHECK, LOG, folder};

fn attribute(element: &BytesStart<'_>, name: &str) -> String {
    let value = element.try_get_attribute(name).unwrap().unwrap();
    quick_xml::escape::unescape(&value.value).unwrap().into_owned()
}

/// Each case as `name`, `name failure TYPE` or `name error TYPE`.
fn cases(xml: &str) -> Vec<String> {
    let (mut reader, mut cases) = (Reader::from_str(xml), Vec::<String>::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) => match element.name().as_ref() {
                "testcase" => cases.push(attribute(&element, "name")),
                tag @ ("failure" | "error") => {
                    *cases.last_mut().unwrap() +=
                        &format!(" {tag} {}", attribute(&element, "type"));
                }
                _ => {}
            },
            Event::Eof => return cases,
            _ => {}
        }
    }
}

fn rows(text: &str) -> Vec<Vec<String>> {
    let records = csv::Reader::from_reader(text.as_bytes()).into_records();
    records.map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

#[test]
fn junit_has_a_case_for_each_key_whose_failures_follow_fail_on() {
    let folder = folder();
    folder.shell(&format!("{CHECK} -o results.xml"), 1);
    let xml = folder.read("results.xml");
    let expected =
        ["request=a", "request=b failure fails", "request=c failure depends", "request=d"];
    assert_eq!(cases(&xml), expected);
    assert_has(
        &xml,
        &[r#"tests="4" failures="2" errors="0""#, "fails: lines 4 and 5, 1.8 to 2.2 s"],
    );
    folder.shell(&format!("{CHECK} -o results.xml --fail-on pending"), 1);
    let expected = ["request=a", "request=b", "request=c", "request=d failure pending"];
    assert_eq!(cases(&folder.read("results.xml")), expected);
}

#[test]
fn a_key_that_is_refused_or_incomplete_is_an_error() {
    let folder = folder();
    folder.write("log.csv", format!("{LOG}soon,e,start\n"));
    let printed = folder.shell(&format!("{CHECK} --max-nodes 1 -o results.xml -o v.csv"), 2);
    let cases = cases(&folder.read("results.xml"));
    assert_eq!([&cases[0], &cases[4]], ["request=a error incomplete", "request=e error refused"]);
    assert_has(&printed.out, &["request=e  refused  log.csv, line 9", "4 unknown, 1 refused"]);
    assert_has(&printed.err, &["only the violations that were found", "Raise --max-nodes"]);
}

#[test]
fn with_no_keys_each_rule_and_property_is_a_case_and_each_violation_a_row() {
    let folder = folder();
    folder.write("late.csv", "time,port\n0,req\n5,done\n10,req\n11,done\n20,req\n23,done\n");
    folder.write(
        "study.toml",
        "model = 'deadline.devs'\nlog = 'late.csv'\nnever = 'D is late'\n\
         eventually = 'D.limit < 1 s and D is idle'\nalways = 'D.limit > 1 s or D is idle'\n\
         rule = { answered = 'after req, done within 4 s' }\n",
    );
    folder.run("check study.toml -o results.xml -o violations.csv", 1);
    let cases = cases(&folder.read("results.xml"));
    let expected = [
        "never D is late failure fails",
        "eventually D.limit < 1 s and D is idle failure fails",
        "always D.limit > 1 s or D is idle",
        "answered failure fails",
    ];
    assert_eq!(cases, expected);
    let text = folder.read("violations.csv");
    assert!(text.starts_with("claim,name,key,file,line,certain,time,measured,"), "{text}");
    let told: Vec<_> = rows(&text).iter().map(|row| row[..10].join("|")).collect();
    let expected = [
        "never D is late|||late.csv|2|true|2 s|||",
        "never D is late|||late.csv|6|true|22 s|||",
        "eventually D.limit < 1 s and D is idle|||late.csv||true||||",
        "after req, done within 4 s|answered||late.csv|2|true|0 s|5 s|5|5",
    ];
    assert_eq!(told, expected);
}

#[test]
fn the_violations_of_keys_say_which_are_certain() {
    let folder = folder();
    folder.shell(&format!("{CHECK} -o violations.csv"), 1);
    let told: Vec<_> =
        rows(&folder.read("violations.csv")).iter().map(|it| it[2..8].join("|")).collect();
    let expected = [
        "request=b|log.csv|4|true|[1.9, 2.1] s|1.8 to 2.2 s",
        "request=c|log.csv|6|false|[4.9, 5.1] s|1 to 1.2 s",
    ];
    assert_eq!(told, expected);
}

#[test]
fn users_text_stays_text() {
    let folder = folder();
    let key = "\"<a>&\"\"\u{1}\u{ffff};=1+1\"";
    folder.write("=log.csv", format!("time,request,port\n1,{key},start\n9,{key},done\n"));
    let line = CHECK.replace("log.csv", "=log.csv");
    folder.shell(&format!("{line} -o results.xml -o violations.csv"), 1);
    let xml = folder.read("results.xml");
    assert!(!xml.contains(['\u{1}', '\u{ffff}']));
    assert_eq!(cases(&xml), [r#"request=<a>&"\u{1}\u{ffff};=1+1 failure fails"#]);
    let row = &rows(&folder.read("violations.csv"))[0];
    assert_eq!(row[2..4], [r#"request=<a>&"\u{1}\u{ffff};'=1+1"#, "'=log.csv"]);
}
