//! What the fuzz targets for logs share.

use std::io::{Cursor, Write};

use ffdevs_engine::{Coupled, Model, Ports};
use ffdevs_models::table::{self, Options};

/// Reads a log for a model with the inputs `a` and `b`. Any answer will do but a panic.
pub fn read(file_name: &str, bytes: &[u8], options: Options) {
    let model = Model::new("M", Coupled::new(Ports::new().input("a").input("b"))).unwrap();
    if let Err(error) = table::parse(file_name, bytes, &model, &options) {
        assert!(error.to_string().starts_with("error"));
    }
}

/// One of eight sets of flags. A seed starts with the digit of its set.
pub fn flags(choice: u8) -> Options {
    let (mut options, some) = (Options::default(), |text: &str| Some(text.to_owned()));
    match choice % 8 {
        1 => options.coverage = some("1.96"),
        2 => (options.date_format, options.timezone) = (some("dmy"), some("Europe/Berlin")),
        3 => (options.unix, options.timezone) = (some("ms"), some("America/St_Johns")),
        4 => {
            options.edges = vec!["level=a".into()];
            (options.resolution, options.stamp) = (some("1ms"), some("ceil"));
        }
        5 => options.date_format = some("%d %b %Y %H:%M:%S%.f %z"),
        6 => {
            (options.date, options.uncertainty, options.ordered) = (some("day"), some("0.5"), true);
            (options.ports, options.filters) =
                (vec!["code:90=a,21=b".into()], vec!["device=227".into()]);
        }
        _ => {}
    }
    options
}

/// A workbook whose one sheet has this XML for its rows.
pub fn workbook(rows: &[u8]) -> Vec<u8> {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind, target| {
        format!(
            r#"<Relationships><Relationship Id="r" Type="{KIND}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let sheets = r#"<sheets><sheet name="S" sheetId="1" r:id="r"/></sheets>"#;
    let styles = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs>"#;
    let parts: [(_, Vec<u8>); 6] = [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml").into()),
        ("xl/workbook.xml", format!(r#"<workbook xmlns:r="{KIND}">{sheets}</workbook>"#).into()),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/1.xml").into()),
        ("xl/styles.xml", format!("<styleSheet>{styles}</styleSheet>").into()),
        ("xl/sharedStrings.xml", "<sst><si><t>a</t></si></sst>".into()),
        (
            "xl/worksheets/1.xml",
            [b"<worksheet><sheetData>", rows, b"</sheetData></worksheet>"].concat(),
        ),
    ];
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, xml) in parts {
        zip.start_file(name, stored).unwrap();
        zip.write_all(&xml).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Flags for a capture, which name the signals of the seeds.
pub fn edges() -> Options {
    let mut options = Options::default();
    options.edges = vec!["clk:0=a,1=b".into(), "count=a,volts=b".into()];
    options
}
