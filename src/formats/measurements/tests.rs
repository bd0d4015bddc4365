use super::*;

#[test]
fn every_layout_gives_the_same_times() {
    let layouts = [
        ("1.5\n20\n1234.25", None),
        ("time\n1,5\n20\n1234,25\n", None),
        ("Repairs in 2024, by hand\n\nhours\n1.5\n\n20\n\"1,234.25\"\n", None),
        (
            "sep=;\nReport;2024\n;\nday;hours\n01.02.2024;1,5\n02.02.2024;20\n\
             ;\n03.02.2024;1.234,25",
            None,
        ),
        ("id,\"time, h\"\n1,1.5\n2,20\n3,1234.25", Some("Time, H")),
        ("# note\na\t1.5\t7\nb\t 20 \t7\nc\t1 234.25\t7", Some("2")),
        ("n  time\n1  1.5\n2  2e1\n3  1234.25", Some("time")),
        ("time,\n\"1,5\",\n20,\n\"1234,25\",", None),
    ];
    for (text, column) in layouts {
        let read = read(text, column).unwrap_or_else(|fault| panic!("{text}: {fault}"));
        assert_eq!((read.times, read.warnings), (vec![1.5, 20.0, 1234.25], vec![]), "{text}");
    }
}

#[test]
fn a_guess_comes_with_a_warning() {
    let [one, two] = [None, Some("2")].map(|column| read("1,5\n2,25", column).unwrap());
    assert_eq!((one.times, one.warnings.len(), two.times), (vec![1.5, 2.25], 1, vec![5.0, 25.0]));
    assert_eq!(read("t;\n1,234;\n2,500;", None).unwrap().warnings.len(), 1);
    for text in ["hours\nabout 1.5\n2\n3", "<0.1\n2\n3", "x;1.5\ny;\nz;2"] {
        assert!(read(text, None).unwrap().warnings[0].title.contains("heading"), "{text}");
    }
}

#[test]
fn too_many_rows_and_too_long_a_row_are_refused() {
    let fault = |text: String| read(&text, None).err().unwrap().to_string();
    assert!(fault("1\n".repeat(MOST_ROWS + 1)).contains("5000000 rows"));
    assert!(fault("1;".repeat(LONGEST_LINE)).contains("line 1 is longer"));
}

#[test]
fn a_fault_has_its_line() {
    let cases = [
        ("t\n1\n\n−2\n3", 4, "negative"),
        ("1.5x\n2\n3", 1, "not a number"),
        ("t\n#DIV/0!\n2", 2, "not a number"),
        ("t;u\n#REF!;a\n2;b", 2, "not a number"),
        ("t\n１.５\n2", 2, "not a number"),
        ("t\nN/A\n2", 2, "not a number"),
        ("1\nabc\n2\n3", 2, "not a number"),
        ("1.5\n2,25\n3.5\n4.5", 2, "not a number"),
        ("a,b\nx,1.5\ny,2,5\nz,3.5", 3, "more cells"),
    ];
    for (text, line, cause) in cases {
        let Err(Fault::Text(fault)) = read(text, None) else { panic!("{text} was read") };
        assert!(fault.0.title.contains(cause), "{text}: {}", fault.0);
        assert_eq!(fault.1.unwrap().0.line, line, "{text}");
    }
    assert!(
        read("a,b\n1.5,2", None).is_err_and(|fault| fault.to_string().contains("several columns"))
    );
}
