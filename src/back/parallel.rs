//! Divides work among threads, where they can be had. The caller's own thread is always one of them.

use crate::text::stack::can_reserve;
use std::sync::Mutex;
use std::thread;

/// Apart from its stack, a thread reserves this much for an allocator of its own.
const THREAD_BYTES: usize = 128 << 20;
/// Threads are not started if they would leave the work less than this.
const SPARE_BYTES: usize = 1 << 30;

#[derive(Clone, Copy)]
pub struct Threads {
    /// How many the work could keep busy.
    pub wanted: usize,
    pub stack_bytes: usize,
}

impl Threads {
    fn helpers(self) -> usize {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let helpers = self.wanted.min(cores).saturating_sub(1);
        let bytes = (self.stack_bytes + THREAD_BYTES).saturating_mul(helpers);
        if helpers > 0 && can_reserve(bytes.saturating_add(SPARE_BYTES)) { helpers } else { 0 }
    }
}

/// Gives the results in the order of the items. Each thread has a `State` to work in.
pub fn map<State: Default, Item: Send, Output: Send>(
    items: Vec<Item>,
    threads: Threads,
    work: impl Fn(&mut State, Item) -> Output + Sync,
) -> Vec<Output> {
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().expect("nothing panics while it is held").next();
    let take_items = || {
        let (mut state, mut done) = (State::default(), Vec::new());
        while let Some((position, item)) = next() {
            done.push((position, work(&mut state, item)));
        }
        done
    };
    let mut done = thread::scope(|scope| {
        let start = |_| {
            let builder = thread::Builder::new().stack_size(threads.stack_bytes);
            builder.spawn_scoped(scope, take_items).ok()
        };
        let helpers: Vec<_> = (0..threads.helpers()).map_while(start).collect();
        let mut done = take_items();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|&(position, _)| position);
    done.into_iter().map(|(_, output)| output).collect()
}
