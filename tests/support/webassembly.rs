//! Runs what `Program::compile` makes, in a small engine of its own.

use dashu_int::IBig;
use wasmi::{Caller, Config, Engine, Error, Global, Linker, Module, Mutability, Store, Val};

/// Of the engine's stack, for each recursive group. With the first, all recursion is in memory. A host
/// need not give a round number.
pub const STACK_BYTES: [i32; 3] = [-1, 803, 100_006];

#[derive(Debug, Default, PartialEq)]
pub struct Run {
    pub output: String,
    pub ending: Ending,
    pub memory_bytes: usize,
    /// The big numbers, by half their handles. One that is forgotten is `None`.
    pub numbers: Vec<Option<IBig>>,
    line: String,
}

#[derive(Debug, Default, PartialEq)]
pub enum Ending {
    #[default]
    Finished,
    Failed(String),
    Overflow,
    StackFull,
    OutOfMemory,
}

/// What a host provides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Imports {
    /// All that a host needs for `Program::compile`.
    OnWords,
    Exact,
}

pub fn run(module: &[u8], stack_bytes: i32, imports: Imports) -> Result<Run, Error> {
    let engine = Engine::new(Config::default().set_max_recursion_depth(10_000));
    let (mut store, mut linker) = (Store::new(&engine, Run::default()), Linker::new(&engine));
    let room = Global::new(&mut store, Val::I32(stack_bytes), Mutability::Const);
    linker.define("lampc", "stackBytes", room)?;
    linker.func_wrap("lampc", "writeText", |mut host: Caller<Run>, at: u32, length: u32| {
        let text = text_at(&host, at, length);
        host.data_mut().line += &text;
    })?;
    linker.func_wrap("lampc", "writeNatural", |mut host: Caller<Run>, number: u64| {
        host.data_mut().line += &number.to_string();
    })?;
    linker.func_wrap("lampc", "writeInteger", |mut host: Caller<Run>, number: i64| {
        host.data_mut().line += &number.to_string();
    })?;
    linker.func_wrap("lampc", "endLine", |mut host: Caller<Run>| {
        let Run { output, line, .. } = host.data_mut();
        *output += &(std::mem::take(line) + "\n");
    })?;
    linker.func_wrap("lampc", "fail", |mut host: Caller<Run>, at: u32, length: u32| {
        let text = text_at(&host, at, length) + &host.data().line;
        end(&mut host, Ending::Failed(text))
    })?;
    linker.func_wrap("lampc", "stop", |mut host: Caller<Run>, reason: u32| {
        let endings = [Ending::Overflow, Ending::StackFull, Ending::OutOfMemory];
        end(&mut host, endings.into_iter().nth(reason as usize).unwrap())
    })?;
    if imports == Imports::Exact {
        provide_big_numbers(&mut linker)?;
    }

    let instance = linker.instantiate_and_start(&mut store, &Module::new(&engine, module)?)?;
    let outcome = instance.get_typed_func::<(), ()>(&store, "main")?.call(&mut store, ());
    let memory_bytes = instance.get_memory(&store, "memory").unwrap().data_size(&store);
    if store.data().ending == Ending::Finished {
        outcome?;
    }
    Ok(Run { memory_bytes, ..store.into_data() })
}

fn end(host: &mut Caller<Run>, ending: Ending) -> Result<(), Error> {
    host.data_mut().ending = ending;
    Err(Error::new("the run has ended"))
}

fn provide_big_numbers(linker: &mut Linker<Run>) -> Result<(), Error> {
    linker.func_wrap(
        "lampc",
        "calculate",
        |mut host: Caller<Run>, operator: u32, left: i64, right: i64| {
            let run = host.data_mut();
            let (left, right) = (run.value(left), run.value(right));
            match operator {
                0 => run.word(left + right),
                1 => run.word(left - right),
                2 => run.word((left - right).max(IBig::ZERO)),
                3 => run.word(left * right),
                4 => run.word(left / right),
                5 => run.word(left % right),
                6 => i64::from(left == right),
                _ => i64::from(left < right),
            }
        },
    )?;
    linker.func_wrap("lampc", "readNumber", |mut host: Caller<Run>, at: u32, length: u32| {
        let value = IBig::from_le_bytes(&bytes_at(&host, at, length));
        host.data_mut().word(value)
    })?;
    linker.func_wrap("lampc", "writeNumber", |mut host: Caller<Run>, word: i64| {
        let digits = host.data().value(word).to_string();
        host.data_mut().line += &digits;
    })?;
    linker.func_wrap("lampc", "forgetNumber", |mut host: Caller<Run>, handle: i64| {
        host.data_mut().numbers[handle as usize / 2].take().expect("it is forgotten only once");
    })?;
    Ok(())
}

impl Run {
    fn value(&self, word: i64) -> IBig {
        if word & 1 == 1 {
            return IBig::from(word >> 1);
        }
        self.numbers[word as usize / 2].clone().expect("it has not been forgotten")
    }

    fn word(&mut self, value: IBig) -> i64 {
        i64::try_from(&value * 2 + 1).unwrap_or_else(|_| {
            self.numbers.push(Some(value));
            2 * (self.numbers.len() as i64 - 1)
        })
    }
}

fn bytes_at(host: &Caller<Run>, address: u32, length: u32) -> Vec<u8> {
    let memory = host.get_export("memory").unwrap().into_memory().unwrap();
    memory.data(host)[address as usize..][..length as usize].into()
}

fn text_at(host: &Caller<Run>, address: u32, length: u32) -> String {
    String::from_utf8(bytes_at(host, address, length)).unwrap()
}
