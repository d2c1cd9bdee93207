//! The checks of each lesson's exercise must refuse wrong answers. Those are made here as *mutants*
//! of the lesson's solution: copies with one small change. web/tests/lessons.test.ts has the page.

use fastrand::Rng;
use lampc::Program;
use rayon::prelude::*;
use std::collections::BTreeSet;

const FUEL: u64 = 3000;
/// How many inputs a mutant must agree with the solution on, to count as right.
const PROBES: usize = 3000;
/// In tokens.
const LONGEST_CHANGE: usize = 14;
const OPERATORS: [&str; 13] =
    ["+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">=", "&&", "||"];

struct Exercise {
    solution: String,
    /// The arguments of each row, and its result.
    checks: Vec<(Vec<String>, String)>,
}

impl Exercise {
    fn read(file: &str) -> Option<Self> {
        let path = format!("{}/lessons/{file}", env!("CARGO_MANIFEST_DIR"));
        let markdown = std::fs::read_to_string(path).unwrap();
        let (solution, _) = markdown.split("```lamp\n").nth(2)?.split_once("```")?;
        let mut checks = Vec::new();
        for row in markdown.lines().filter(|line| line.starts_with("| `")) {
            let cells: Vec<&str> = row.split('`').collect();
            checks.push((split_arguments(cells[1]), format!("{}\n", cells[3])));
        }
        Some(Self { solution: solution.into(), checks })
    }

    fn accepts(&self, answer: &str) -> bool {
        self.checks.iter().all(|(arguments, result)| output(answer, arguments) == *result)
    }

    /// Arguments for `main`, by the names of their types.
    fn probes(&self) -> Vec<Vec<String>> {
        let (_, main) = self.solution.split_once("main: ").unwrap();
        let mut types: Vec<&str> = main.split(" =").next().unwrap().split(" -> ").collect();
        types.pop();
        let mut random = Rng::with_seed(1);
        let mut probes = Vec::new();
        for _ in 0..PROBES {
            let size = random.u32(..4);
            probes.push(types.iter().map(|ty| random_value(ty, size, &mut random)).collect());
        }
        // An exercise says nothing of a range that ends before it starts.
        if main.contains("\\low. \\high.") {
            let number = |text: &String| text.parse::<u32>().unwrap();
            probes.retain(|probe: &Vec<String>| number(&probe[0]) <= number(&probe[1]));
        }
        probes
    }
}

fn split_arguments(text: &str) -> Vec<String> {
    let mut depth = 0;
    let is_separator = |character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ',' && depth == 0
    };
    text.split(is_separator).map(|argument| argument.trim().into()).collect()
}

/// Empty if the program is rejected, or fails.
fn output(text: &str, arguments: &[String]) -> String {
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    Program::new("answer.lamp", text).evaluate(&arguments, Some(FUEL)).output
}

fn random_value(ty: &str, size: u32, random: &mut Rng) -> String {
    let number = random.u32(..[3, 12, 101, 400][size as usize]);
    match ty {
        "Nat" => number.to_string(),
        "Time" => format!("({}, {})", random.u32(..24), random.u32(..60)),
        "Post" => match random.u32(..3) {
            0 => "'letter".into(),
            1 => format!("'parcel {number}"),
            _ => format!("'tube ({number}, {})", random.u32(..20)),
        },
        "Bid" if random.bool() => "'none".into(),
        "Bid" => format!("'some {number}"),
        "List" if random.u32(..5) == 0 => "'nil".into(),
        "List" => format!("'cons ({}, {})", number % 3, random_value(ty, size, random)),
        "Mobile" => random_mobile(16, random),
        _ => panic!("there is no way yet to make a value of type {ty}"),
    }
}

/// Most of its rods balance, as otherwise the top one would nearly always decide.
fn random_mobile(weight: u32, random: &mut Rng) -> String {
    if weight < 2 || random.u32(..3) == 0 {
        return format!("'toy {weight}");
    }
    let left = weight / 2 + random.choice([0, 0, 0, 0, 0, 0, 1]).unwrap();
    let mut ends = [left, weight - left];
    random.shuffle(&mut ends);
    format!("'rod ({}, {})", random_mobile(ends[0], random), random_mobile(ends[1], random))
}

fn tokens(text: &str) -> Vec<&str> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_'".contains(byte);
    let is_in_operator = |byte: &u8| b"=!<>&|-".contains(byte);
    let together = |a: &u8, b: &u8| {
        (is_in_word(a) && is_in_word(b)) || (is_in_operator(a) && is_in_operator(b))
    };
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    let pieces = lines.flat_map(|line| line.as_bytes().chunk_by(together));
    pieces.map(|piece| str::from_utf8(piece).unwrap()).filter(|&token| token != " ").collect()
}

/// One token becomes another of its kind, or a run of them is left out or becomes a constant. Most
/// of these texts are no programs.
fn mutants(solution: &str) -> BTreeSet<String> {
    let tokens = tokens(solution);
    let is_name = |token: &&str| token.starts_with(|first: char| first.is_alphabetic());
    let names: BTreeSet<&str> = tokens.iter().copied().filter(is_name).collect();
    let labels = tokens.iter().copied().filter(|token| token.starts_with('\''));
    let constants: BTreeSet<&str> = labels.chain(["", "0", "1", "True", "False"]).collect();
    let mut mutants = BTreeSet::new();
    let mut replace = |start: usize, end: usize, new: &str| {
        mutants.insert([&tokens[..start], &[new], &tokens[end..]].concat().join(" "));
    };
    for (start, token) in tokens.iter().enumerate() {
        let others: Vec<String> = match token.parse::<u32>() {
            Ok(number) => [number + 1, number.saturating_sub(1)].map(|it| it.to_string()).into(),
            _ if OPERATORS.contains(token) => OPERATORS.map(String::from).into(),
            _ if is_name(token) => names.iter().map(|name| name.to_string()).collect(),
            _ => Vec::new(),
        };
        for other in others {
            replace(start, start + 1, &other);
        }
        for end in start + 1..=tokens.len().min(start + LONGEST_CHANGE) {
            for constant in &constants {
                replace(start, end, constant);
            }
        }
    }
    mutants
}

#[test]
fn no_wrong_mutant_of_a_solution_passes_its_exercise() {
    let (mut programs, mut survivors) = (0, Vec::new());
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/lessons")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        // Only rows with arguments are read. Without any, whatever passes has the solution's value.
        let Some(exercise) = Exercise::read(&file).filter(|it| !it.checks.is_empty()) else {
            continue;
        };
        assert!(exercise.accepts(&exercise.solution), "{file}");
        let with_result = |probe: Vec<String>| (output(&exercise.solution, &probe), probe);
        let probes: Vec<_> = exercise.probes().into_iter().map(with_result).collect();
        let is_program = |text: &String| Program::new("answer.lamp", text).check().is_success();
        let mutants: Vec<_> =
            mutants(&exercise.solution).into_par_iter().filter(is_program).collect();
        programs += mutants.len();
        survivors.par_extend(mutants.par_iter().filter(|it| exercise.accepts(it)).filter_map(
            |it| {
                let (_, probe) =
                    probes.iter().find(|(result, probe)| output(it, probe) != *result)?;
                Some(format!(
                    "{file} accepts this, which is wrong for {}:\n  {it}",
                    probe.join(", ")
                ))
            },
        ));
    }
    println!("{programs} mutants were programs");
    assert!(programs > 500);
    assert!(survivors.is_empty(), "{}", survivors.join("\n"));
}

/// These take more than one small change.
#[test]
fn an_answer_that_stops_short_does_not_pass() {
    let lists = Exercise::read("11-lists.md").unwrap();
    let first_only = "if rain == 0 then Correct rest else 'cons (rain + 1, 'nil)";
    let drops_one = "if rain == 0 then Add rest else 'cons (rain + 1, Correct rest)";
    for body in [first_only, drops_one] {
        let answer = format!(
            "type List = +{{ 'nil: (), 'cons: (Nat, List) }}
            def Add: List -> List = \\{{ 'nil: 'nil, 'cons (rain, rest): 'cons (rain + 1, Add rest) }}
            def Correct: List -> List = \\{{ 'nil: 'nil, 'cons (rain, rest): {body} }}
            main: List -> List = Correct"
        );
        assert_eq!(output(&answer, &["'cons (4, 'nil)".into()]), "'cons (5, 'nil)\n");
        assert!(!lists.accepts(&answer), "{body}");
    }

    let trees = Exercise::read("12-trees.md").unwrap();
    let top = "def Top: Mobile -> Bool = \\{ 'toy _: True, 'rod (a, b): Weight a == Weight b }";
    for calls in
        ["Top left && Top right", "Balances left && Top right", "Top left && Balances right"]
    {
        let answer =
            format!("{top}\n{}", trees.solution.replace("Balances left && Balances right", calls));
        assert_eq!(output(&answer, &["'toy 1".into()]), "True\n");
        assert!(!trees.accepts(&answer), "{calls}");
    }
}
