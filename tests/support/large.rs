//! Programs of shapes that have broken comparable compilers. Each takes a size.

pub struct Large {
    pub name: &'static str,
    pub size: usize,
    /// Gives the source, and what it prints for the argument 1.
    pub write: fn(usize) -> (String, String),
}

const LIST: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }\n\
    def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }\n";

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn triangle(n: usize) -> usize {
    n * (n - 1) / 2
}

fn program(definitions: &str, body: &str, result: impl ToString) -> (String, String) {
    (format!("{definitions}\nmain: Nat -> Nat = \\n. {body}\n"), result.to_string())
}

fn list(n: usize, element: fn(usize) -> String) -> String {
    format!("Sum ({}'nil{})", each(n, "", |i| format!("'cons ({}, ", element(i))), ")".repeat(n))
}

/// A match on `width` flags, with a row for each list of required flags, given all flags but the
/// last.
fn flags(
    width: usize,
    rows: &[Vec<(usize, bool)>],
    last_row: &str,
    result: usize,
) -> (String, String) {
    let row = |index: usize| {
        let cell = |column| match rows[index].iter().find(|&&(flag, _)| flag == column) {
            Some((_, true)) => "'t".into(),
            Some((_, false)) => "'f".into(),
            None => "_".into(),
        };
        format!("({}): {index},", each(width, ", ", cell))
    };
    let definitions = format!(
        "type B = +{{ 't: (), 'f: () }}\ndef Flag: Nat -> B = \\n. if n == 0 then 't else 'f\n\
         def F: ({}) -> Nat = \\{{ {} {last_row} }}",
        each(width, ", ", |_| "B".into()),
        each(rows.len(), "\n", row)
    );
    program(
        &definitions,
        &format!("F ({}, Flag (n - 1))", each(width - 1, ", ", |_| "Flag n".into())),
        result,
    )
}

const fn large(name: &'static str, size: usize, write: fn(usize) -> (String, String)) -> Large {
    Large { name, size, write }
}

pub const PROGRAMS: [Large; 22] = [
    large("constant_list", 20_000, |n| program(LIST, &list(n, |i| i.to_string()), triangle(n))),
    large("computed_list", 20_000, |n| {
        program(LIST, &list(n, |i| format!("n + {i}")), triangle(n + 1))
    }),
    large("inferred_list", 20_000, |n| {
        let literal = list(n, |i| i.to_string());
        program(
            LIST,
            &format!("let l = {} in Sum l", literal.trim_start_matches("Sum ")),
            triangle(n),
        )
    }),
    large("inferred_calls", 5000, |n| {
        let lets = each(n, "\n", |i| format!("let f{} = \\x. f{i} x in", i + 1));
        program("", &format!("let f0 = \\x. x in {lets} f{n} n"), 1)
    }),
    large("inferred_labels", 2000, |n| {
        let built = each(n, "\n", |i| format!("if n == {i} then 'l{i} n else"));
        let matched = each(n, "\n", |i| format!("'l{i} x: x + {i},"));
        program("", &format!("match {built} 'other {{ {matched} 'other: 0 }}"), 2)
    }),
    large("inferred_doubling", 40, |n| {
        let pairs =
            |x: &str| each(n, "\n", |i| format!("let {x}{} = 'two ({x}{i}, {x}{i}) in", i + 1));
        let both =
            format!("{} {} match if n == 0 then x{n} else y{n} {{ _: n }}", pairs("x"), pairs("y"));
        program("", &format!("(\\x0. \\y0. {both}) 1 2"), 1)
    }),
    large("lets", 20_000, |n| {
        let lets = each(n, "\n", |i| format!("let x{} = x{i} + n in", i + 1));
        program("", &format!("let x0 = 0 in {lets} x{n}"), n)
    }),
    large("lets_all_live", 20_000, |n| {
        let lets = each(n, "\n", |i| format!("let x{i} = n * {i} in"));
        program("", &format!("{lets} {}", each(n, " + ", |i| format!("x{i}"))), triangle(n))
    }),
    large("lets_of_ifs", 20_000, |n| {
        let lets = each(n, "\n", |i| format!("let x = if x == {i} then x + n else x / n in"));
        program("", &format!("let x = n - 1 in {lets} x"), n)
    }),
    large("else_ifs", 20_000, |n| {
        let tests = each(n, "\n", |i| format!("if n == {} then {i} else", n - i));
        program("", &format!("{tests} 0"), n - 1)
    }),
    large("terms", 20_000, |n| program("", &each(n, " + ", |_| "n".into()), n)),
    large("definitions", 5_000, |n| {
        let define =
            |i| format!("def F{}: Nat -> Nat = \\x. if x == 0 then 0 else F{i} (x + 1) + 1", i + 1);
        program(
            &format!("def F0: Nat -> Nat = \\x. x\n{}", each(n, "\n", define)),
            &format!("F{n} n"),
            2 * n + 1,
        )
    }),
    large("constants", 5_000, |n| {
        let define = |i| format!("def C{}: Nat = (C{i} + C{i}) / 2 + Sum ('cons (1, 'nil))", i + 1);
        program(&format!("{LIST}def C0: Nat = 0\n{}", each(n, "\n", define)), &format!("C{n}"), n)
    }),
    large("labels", 2_000, |n| {
        let definitions = format!(
            "type T = +{{ 'end: (), {} }}\ndef Make: Nat -> T = \\n. {} 'end\n\
             def F: T -> Nat = \\{{ 'end: 0, {} }}",
            each(n, ", ", |i| format!("'l{i}: (Nat, T)")),
            each(n, "\n", |i| format!("if n == {} then 'l{i} (n, Make (n - 1)) else", i + 1)),
            each(n, ",\n", |i| format!("'l{i} (x, rest): x + {i} + F rest"))
        );
        program(&definitions, &format!("F (Make (n * {n}))"), n * n)
    }),
    large("list_pattern", 500, |n| {
        let pattern = format!("{}'nil{}", each(n, "", |i| format!("'cons (x{i}, ")), ")".repeat(n));
        let definitions = format!(
            "{LIST}def Upto: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Upto (n - 1))\n\
             def F: List -> Nat = \\{{ {pattern}: {}, other: Sum other + 1 }}",
            each(n, " + ", |i| format!("x{i}"))
        );
        program(&definitions, &format!("F (Upto (n * {n}))"), triangle(n + 1))
    }),
    large("fields", 300, |n| {
        let definitions = format!(
            "type W = ({})\ndef Turn: Nat -> W -> W = \\k. \\w. if k == 0 then w else \
             let ({names}) = w in Turn (k - 1) ({}, x0 + 1)\ndef Total: W -> Nat = \\{{ ({names}): {} }}",
            each(n, ", ", |_| "Nat".into()),
            each(n - 1, ", ", |i| format!("x{}", i + 1)),
            each(n, " + ", |i| format!("x{i}")),
            names = each(n, ", ", |i| format!("x{i}")),
        );
        program(&definitions, &format!("Total (Turn 7 ({}))", each(n, ", ", |_| "n".into())), n + 7)
    }),
    large("diagonal_match", 40, |n| {
        let rows: Vec<_> =
            (0..n).map(|i| vec![(i, true)]).chain([(0..n).map(|i| (i, false)).collect()]).collect();
        flags(n, &rows, "", n - 1)
    }),
    large("paired_match", 40, |n| {
        let pairs = |truth| (0..n / 2).map(move |i| vec![(i, truth), (i + n / 2, true)]);
        let rows: Vec<_> = pairs(true).chain(pairs(false)).chain([vec![(n - 1, false)]]).collect();
        flags(n, &rows, "", n - 1)
    }),
    large("scattered_match", 40, |n| {
        let row = |i: usize| {
            vec![
                (i * 7 % (n - 1), true),
                ((i * i + 3) % n, i.is_multiple_of(2)),
                ((i * 13 + 5) % n, i.is_multiple_of(3)),
            ]
        };
        flags(n, &(0..3 * n).map(row).collect::<Vec<_>>(), "_: 999", 999)
    }),
    large("doubling_types", 40, |n| {
        let define = |i| {
            let j = i + 1;
            format!(
                "type A{j} = (A{i}, A{i})\ntype B{j} = (B{i}, A{i})\n\
                def Up{j}: Nat -> A{j} = \\x. let y = Up{i} x in (y, y)\n\
                def Down{j}: B{j} -> Nat = \\{{ (_, y): Down{i} y }}"
            )
        };
        let base = "type A0 = Nat\ntype B0 = Nat\ndef Up0: Nat -> A0 = \\x. x\ndef Down0: B0 -> Nat = \\x. x\n";
        program(&format!("{base}{}", each(n, "\n", define)), &format!("Down{n} (Up{n} n)"), 1)
    }),
    large("chained_types", 5_000, |n| {
        let define = |i| format!("type T{} = +{{ 'stop: (), 'go: (Nat, T{i}) }}", i + 1);
        let body = format!("match ('go (n, 'stop) : T{n}) {{ 'go (x, _): x, 'stop: 0 }}");
        program(&format!("type T0 = Nat\n{}", each(n, "\n", define)), &body, 1)
    }),
    large("digits", 100_000, |n| {
        program("", &format!("{} + n", "9".repeat(n)), format!("1{}", "0".repeat(n)))
    }),
];
