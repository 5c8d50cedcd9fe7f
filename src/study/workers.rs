//! Runs a study's jobs side by side, and hands their results on in order.

use super::Context;
use super::job::{Finished, Job};
use std::collections::BTreeMap;
use std::io;
use std::sync::{Mutex, mpsc};

/// How many jobs may be started beyond the first unfinished one, for each worker. This bounds the memory.
const LOOKAHEAD: usize = 32;
/// As much as the main thread has, which the checker's limits on depth count on.
const STACK: usize = 8 << 20;

/// The workers are threads of their own: inside rayon's pool, one that waited would start ever more runs at once.
pub fn each<'a>(
    context: &Context,
    jobs: impl Iterator<Item = Job<'a>>,
    mut visit: impl FnMut(Job<'a>, Finished) -> io::Result<()>,
) -> io::Result<()> {
    let workers = rayon::current_num_threads();
    let (to_workers, queue) = mpsc::channel::<(usize, Job)>();
    let (to_main, results) = mpsc::channel();
    let queue = Mutex::new(queue);
    std::thread::scope(|scope| {
        // Moved in, so that an early return closes both channels and the workers end.
        let (to_workers, results) = (to_workers, results);
        for to_main in std::iter::repeat_n(to_main, workers) {
            let next = || queue.lock().ok()?.recv().ok();
            std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                while let Some((index, job)) = next()
                    && to_main.send((index, (job, context.finish(job)))).is_ok()
                {}
            })?;
        }
        let (mut jobs, mut waiting) = (jobs.enumerate(), BTreeMap::new());
        let mut start = || jobs.next().is_some_and(|job| to_workers.send(job).is_ok());
        let mut started = (0..LOOKAHEAD * workers).take_while(|_| start()).count();
        let mut visited = 0;
        while visited < started {
            let (index, result) = results.recv().map_err(io::Error::other)?;
            waiting.insert(index, result);
            while let Some((job, finished)) = waiting.remove(&visited) {
                visit(job, finished?)?;
                visited += 1;
                started += usize::from(start());
            }
        }
        Ok(())
    })
}
