//! What is refused on loading, in which words, and what must not be.

use ffdevs_models::language::compile;

/// Asserts that the text is refused on this line, with each of these pieces in the message.
#[track_caller]
fn refused(text: &str, line: usize, says: &[&str]) {
    let error = compile("m.devs", text, &[]).expect_err(text);
    let message = error.to_string();
    assert_eq!(error.line(), Some(line), "{message}");
    for piece in says.iter().chain(&["m.devs"]) {
        assert!(message.contains(piece), "no {piece:?} in:\n{message}");
    }
}

/// A model with this on its line 2.
fn atomic(items: &str) -> String {
    format!("atomic A(count = 2, wait = 1 s) {{ in x out y var v = 0 state idle {{}}\n{items}\n}}")
}

#[track_caller]
fn refused_item(items: &str, says: &[&str]) {
    refused(&atomic(items), 2, says);
}

#[track_caller]
fn refused_in_state(items: &str, says: &[&str]) {
    refused_item(&format!("state busy {{ {items} }}"), says);
}

/// A coupled model with this on its line 3.
#[track_caller]
fn refused_in_coupled(items: &str, says: &[&str]) {
    let part = "atomic P(low = 1 s, high = 2 s) { in job out done \
                state a { after [low, high] -> a } }";
    let text = format!("{part}\ncoupled C {{ in x out y part first = P\n{items}\n}}");
    refused(&text, 3, says);
}

#[track_caller]
fn accepted(text: &str) {
    if let Err(error) = compile("m.devs", text, &[]) {
        panic!("{error}");
    }
}

#[test]
fn a_refusal_shows_the_line_a_mark_and_the_near_name() {
    let text = "atomic A {\n  in x\n  state busy { on x -> bussy }\n}";
    assert_eq!(
        compile("m.devs", text, &[]).unwrap_err().to_string(),
        "error: `A` has no state `bussy`
 --> m.devs:3:24
  |
3 |   state busy { on x -> bussy }
  |                        ^^^^^
  |
  = help: did you mean `busy`?"
    );
}

#[test]
fn unknown_names_are_refused() {
    refused_in_state("on z stay", &["no input port `z`", "are `x`"]);
    refused_in_state("after 1 s -> idle { x ! 1 }", &["no output port `x`"]);
    refused_in_state("on x stay { v = cuont }", &["`cuont`", "did you mean `count`"]);
    refused_in_state("on x stay { w = 1 }", &["no variable `w`"]);
    refused_in_state("on x stay { v = x }", &["`on x(value)`"]);
    refused_in_state("on x(m) stay  on x stay { v = m }", &["no parameter or variable `m`"]);
    refused_item("confluent internal_frist", &["did you mean `internal_first`"]);
    refused_item("cost outptu 1 s", &["did you mean `output`"]);
    refused_in_coupled("part second = p", &["no model `p`", "did you mean `P`"]);
    refused_in_coupled("part second = P(lwo = 1 s)", &["did you mean `low`"]);
    refused_in_coupled("x -> frist.job", &["no part `frist`", "did you mean `first`"]);
    refused_in_coupled("x -> first.jobs", &["`first` has no input port `jobs`"]);
    refused_in_coupled("first.done -> z", &["`C` has no output port `z`"]);
}

#[test]
fn repeats_are_refused() {
    refused("atomic A { state a {} }\natomic A { state a {} }", 2, &["model `A`", "line 1"]);
    refused("atomic A(p = 1,\np = 2) { state a {} }", 2, &["parameter `p` is given twice"]);
    refused_item("in x", &["input port `x` is given twice"]);
    refused_item("out y", &["output port `y` is given twice"]);
    refused_item("var v = 1", &["variable `v` is given twice"]);
    refused_item("state idle {}", &["state `idle` is given twice"]);
    refused_item("confluent internal_only confluent internal_only", &["already has a `confluent`"]);
    refused_item("cost input 1 s cost input 2 s", &["cost of `input` is given twice"]);
    refused_in_state("after 1 s -> idle after 2 s -> idle", &["already has an `after`"]);
    refused_in_state("deadline 1 s deadline 2 s", &["already has a `deadline`"]);
    refused_in_coupled("part first = P", &["part `first` is given twice"]);
    refused_in_coupled("part second = P(low = 1 s, low = 2 s)", &["`low` is given twice"]);
}

#[test]
fn no_name_hides_another_value() {
    refused_in_state("on x(v) stay", &["message `v` hides the variable"]);
    refused_in_state("on x(count) stay", &["message `count` hides the parameter"]);
    refused_item("var wait = 1", &["variable `wait` hides the parameter"]);
    refused_item("var elapsed = 1", &["cannot be called `elapsed`"]);
    refused_in_state("on x(true) stay", &["cannot be called `true`"]);
    refused("coupled C(false = 1) {}", 1, &["cannot be called `false`"]);
}

#[test]
fn only_a_variable_is_assigned() {
    refused_in_state("on x stay { count = 1 }", &["`count` is a parameter"]);
    refused_in_state("on x(m) stay { m = 1 }", &["`m` is a message"]);
    refused_in_state("after 1 s -> idle { y = 1 }", &["`y` is an output port", "`!`"]);
}

#[test]
fn a_delay_needs_a_unit() {
    refused_in_state("after 5 -> idle", &["no unit", "`5 s`"]);
    refused_in_state("after [1, 3 s] -> idle", &["no unit"]);
    refused_in_state("after more than count -> idle", &["no unit", "default of `count`"]);
    refused_in_state("after v + 1 -> idle", &["no unit"]);
    refused_in_state("after \"long\" -> idle", &["must be a duration, not text"]);
    refused_in_state("after 5 sec -> idle", &["`sec`", "the units are"]);
    refused_in_state("on x stay { v = 5 sec }", &["`sec`", "the units are"]);
    refused_in_state("deadline 4", &["deadline has no unit"]);
    refused_item("cost input 0", &["cost has no unit"]);
    refused(&atomic("state b { after 5\ns -> b }"), 3, &["on its number's line"]);
}

#[test]
fn negative_and_reversed_windows_are_refused() {
    refused_in_state("after -1 s -> idle", &["delay -1 s is negative"]);
    refused_in_state("after wait - 2 s -> idle", &["delay -1 s is negative"]);
    refused_in_state("after [v, -wait] -> idle", &["delay -1 s is negative"]);
    refused_in_state("after [3 s, wait] -> idle", &["[3 s, 1 s] is reversed"]);
    refused_in_state("deadline -wait", &["deadline -1 s is negative"]);
    refused_in_state("cost output [2 s, 1 s]", &["reversed"]);
    refused("atomic Unused { state a { after -1 s -> a } }\ncoupled C {}", 1, &["negative"]);
}

#[test]
fn a_window_is_judged_with_each_parts_own_parameters() {
    let part = "atomic P(low = 3 s, high = 2 s) { state a { after [low, high] -> a } }\n";
    accepted(&format!("{part}coupled C {{ part good = P(low = 1 s) }}"));
    let nested = "coupled In { part good = P(low = 1 s) part bad = P } coupled C { part c = In }";
    refused(&format!("{part}{nested}"), 1, &["[3 s, 2 s] is reversed, in the part `c.bad`"]);
}

#[test]
fn timeouts_and_reactions_keep_to_their_own_rules() {
    refused_in_state("on x -> idle { y ! 1 }", &["a reaction cannot send"]);
    refused_in_state("after 1 s stay", &["`stay` is for reactions only"]);
    refused_in_state("after 1 s if v > 0 -> idle", &["last rule", "`else"]);
    refused_in_state("on x if v > 0 -> idle else -> busy", &["`else` can only follow"]);
}

#[test]
fn elapsed_is_a_duration_and_belongs_to_a_reaction() {
    refused_in_state("after elapsed -> idle", &["only in a reaction"]);
    refused_in_state("after 1 s if elapsed < 1 s -> idle else -> idle", &["only in a reaction"]);
    refused_in_state("on x if elapsed < 5 stay", &["no unit"]);
}

#[test]
fn a_mix_of_kinds_that_can_never_work_is_refused() {
    refused_in_state("on x if count stay", &["true or false, not an integer"]);
    refused_in_state("on x if v + 1 stay", &["true or false"]);
    refused_in_state("on x if true and 1 stay", &["true or false"]);
    refused_in_state("on x if not wait stay", &["not a duration"]);
    refused_in_state("on x if count == \"2\" stay", &["cannot compare an integer with text"]);
    refused_in_state("on x if 0 < v < 9 stay", &["do not chain"]);
    refused_in_state("on x stay { v = wait + 1 }", &["a duration and an integer", "unit"]);
    refused_in_state("on x stay { v = v * true }", &["any value and a truth value"]);
    refused_in_state("on x stay { v = -\"a\" }", &["`-` cannot take text"]);
    refused_in_coupled("part second = P(low = 1)", &["must be a duration, not an integer"]);
}

#[test]
fn a_value_that_the_start_needs_must_exist() {
    refused_item("var w = 1 / (count - 2)", &["division by zero"]);
    refused_item("var a = b var b = 1", &["`b` has no value yet"]);
    refused("atomic A(p = q, q = 1) { state a {} }", 1, &["only earlier parameters"]);
    refused_in_coupled("part second = P(low = 1 s / 0)", &["zero, in the part `second`"]);
}

#[test]
fn literals_that_do_not_fit_are_refused() {
    refused_item("var w = 9223372036854775808", &["too large"]);
    refused_item("var w = 1e999", &["too large"]);
    refused_item("var w = 0.5 ns", &["finer than a nanosecond"]);
    refused_item("var w = 3000000 h", &["too large"]);
}

#[test]
fn wires_run_forwards_and_never_back_to_their_sender() {
    refused_in_coupled("y -> first.job", &["wrong way", "`y` is an output of `C`"]);
    refused_in_coupled("first.done -> x", &["wrong way", "`x` is an input of `C`"]);
    refused_in_coupled("first.job -> y", &["wrong way", "`job` is an input of `first`"]);
    refused_in_coupled("first.done -> first.job", &["`first` is wired to itself"]);
    let around = "atomic A { in x out y state a {} } coupled Pass { in x out y x -> y }
        coupled C { part pass = Pass
        part a = A  a.y -> pass.x  pass.y -> a.x }";
    refused(around, 3, &["`a` is wired to itself"]);
}

#[test]
fn a_definition_cannot_contain_itself() {
    refused("coupled C {\npart again = C }", 2, &["`C` contains itself", "`again`"]);
    refused("coupled A { part b = B }\ncoupled B { part a = A }\ncoupled C {}", 2, &["itself"]);
}

#[test]
fn there_must_be_a_model_with_a_state() {
    refused("atomic A { in x }", 1, &["`A` has no state"]);
    for text in ["", " \n# nothing\n"] {
        assert_eq!(compile("m.devs", text, &[]).unwrap_err().cause(), "the file holds no model");
    }
}

#[test]
fn slips_of_syntax_say_how_to_mend_them() {
    refused("\natomic A {\n  state a {}\n", 2, &["never closed"]);
    refused("atomic A { state a { after", 1, &["found the end of the file"]);
    refused_item("stat b {}", &["did you mean `state`"]);
    refused_item("// a note", &["a comment starts with `#`"]);
    refused_item("var w = “white”", &["curly quote", "straight"]);
    refused_item("var w = \"white”", &["no closing quote", "curly"]);
    refused_item("var w = \"two\nlines\"", &["no closing quote"]);
    refused_item("var w =\u{200b} 1", &["invisible", "U+200B"]);
    refused_in_state("on x if v = 1 stay", &["write `==`"]);
    refused_in_state("on x if v > 1 && v < 3 stay", &["write `and`"]);
    refused_in_state("on x if v == not v stay", &["brackets"]);
}

#[test]
fn what_may_work_at_run_time_is_not_refused() {
    for items in [
        "on x if count > 2 stay { v = 1 / (count - 2) }",
        "on x if count > 2 and 1 / (count - 2) > 0 stay",
        "after wait / (count - 2) -> idle",
        "after v -> idle  on x stay { v = 1 s }",
        "on x(m) if m stay { v = \"text\" }  on x if v == \"text\" stay",
        "on x(m) if (elapsed) < m stay  on x(m) stay { v = 1 s <= elapsed }",
        "deadline v  cost input [0 s, wait], output 0 s  cost internal v * 1 ms",
    ] {
        accepted(&atomic(&format!("cost input 1 s  optional state busy {{ {items} }}")));
    }
}

#[test]
fn a_keyword_is_a_name_wherever_the_grammar_wants_a_name() {
    let words = "atomic coupled in out var confluent cost optional state after more than else on \
                 if stay deadline part input output internal and or s min h import ready for to send len rest";
    for word in words.split(' ') {
        let text = "atomic W(W = 1 s) { in W out W
              state W { after W -> W { W ! W } on W if W > 0 s stay deadline W cost input W } }
            atomic V { in W var W = 1 state W { on W stay { W = 2 W = 3 + W } } }
            atomic M { in W var n = 1 state a { on W(W) if 1 < W -> a { n = W } } }
            coupled C { in W out W part W = W(W = 2 s) W -> W.W W.W -> W W -> W }";
        accepted(&text.replace('W', word));
    }
    accepted("atomic not(not = true) { in not state not { on not if not (not) -> not } }");
}
