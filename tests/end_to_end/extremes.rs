//! Numeric options and headers at their extremes.

use crate::{Folder, imcl};

#[test]
fn going_past_a_limit_is_refused() {
    let check = "check examples/erlang_choice.imcl";
    let cases = [
        (format!("{check} -c T=0:1e-300:1"), "1e300 points"),
        (format!("{check} -c T=0..100000"), "100001 points"),
        (format!("{check} -c T=1..20,K=1..15 --plot unwritten.svg"), "15 curves"),
        ("fit --mean 1 --scv 1e-9".into(), "from 1e-5 to 1e12"),
        ("fit --mean 1 --scv 1e300".into(), "from 1e-5 to 1e12"),
        ("fit --mean 1e-200 --scv 2 --third 1".into(), "1e-100"),
        ("fit --mean 1 --scv 2 --third 1e300".into(), "third moment"),
        ("fit --lognormal 0,30".into(), "1e100"),
        ("dist 'Exp(1e-300)'".into(), "unit of time"),
        ("dist 'Exp(1e300)'".into(), "unit of time"),
    ];
    for (call, cause) in cases {
        assert_eq!(imcl(&call).complains(3, &[cause]).out, "", "{call}");
    }
}

#[test]
fn a_narrow_or_a_wide_law_keeps_its_spread() {
    let cases = [
        ("--uniform 1,1.000001", (1e-6f64 / 2.000001).powi(2) / 3.0),
        ("--lognormal 0,20", 400f64.exp()),
        ("--weibull 0.5,1e50", 5.0),
    ];
    for (law, scv) in cases {
        let out = imcl(&format!("fit {law} --phases 2 --json")).exits(0).out;
        let fit: serde_json::Value = serde_json::from_str(&out).unwrap();
        assert!((fit["target"]["scv"].as_f64().unwrap() / scv - 1.0).abs() < 1e-8, "{out}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_header_takes_no_memory_for_what_it_claims() {
    for (size, status) in [("1000000000", 2), ("1000000000000", 3)] {
        let files = [
            ("m.aut", format!("des (0, {size}, {size})\n")),
            ("n.aut", format!("des (0, 0, {size})\n")),
            ("m.tra", format!("{size} {size}\n")),
            ("m.drn", format!("@type: CTMC\n@nr_states\n{size}\n@model\n")),
        ];
        for (name, text) in files {
            let call = format!("ulimit -v 2000000; imcl compile {name} --threads 2");
            Folder::with(&[(name, &text)]).shell(&call).complains(status, &[name]);
        }
    }
}
