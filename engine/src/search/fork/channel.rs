//! Messages over a socket, each after its length. One can carry another socket.

use std::collections::VecDeque;
use std::io;
use std::io::{IoSlice, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;

use ffdevs_trees::internal::binary;
use nix::errno::Errno;
use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::socket;
use nix::sys::socket::{ControlMessage, ControlMessageOwned, MsgFlags};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::system;
use super::system::retry;

const HEADER: usize = size_of::<u32>();

#[cfg(not(target_vendor = "apple"))]
const NO_SIGPIPE: MsgFlags = MsgFlags::MSG_NOSIGNAL;
#[cfg(target_vendor = "apple")]
const NO_SIGPIPE: MsgFlags = MsgFlags::empty();

pub(super) struct Channel {
    socket: OwnedFd,
    /// What has been read and not yet taken is `inbox[..filled]`.
    inbox: Vec<u8>,
    filled: usize,
    /// Room for what comes beside the bytes.
    control: Vec<u8>,
    /// `None` stands for a socket that was lost, for want of a free descriptor.
    enclosures: VecDeque<Option<OwnedFd>>,
}

/// A message after its length.
pub(super) fn frame(message: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(512);
    bytes.extend([0; HEADER]);
    binary::encode(message, &mut bytes).map_err(io::Error::other)?;
    let length = (bytes.len() - HEADER) as u32;
    bytes[..HEADER].copy_from_slice(&length.to_le_bytes());
    Ok(bytes)
}

impl Channel {
    pub(super) fn pair() -> io::Result<(Self, Self)> {
        UnixStream::pair().map(|(one, other)| (Self::new(one.into()), Self::new(other.into())))
    }

    fn new(socket: OwnedFd) -> Self {
        Self {
            socket,
            inbox: Vec::new(),
            filled: 0,
            control: Vec::new(),
            enclosures: VecDeque::new(),
        }
    }

    /// Goes on with the other's socket. Its buffers stay, since a new process pays for each page
    /// that it touches, those of the allocator too.
    pub(super) fn switch_to(&mut self, other: Self) {
        debug_assert!(self.filled == 0, "orders come one at a time");
        self.socket = other.socket;
    }

    /// Waits until all is written. The coordinator, which must not wait, uses [`Self::offer`].
    pub(super) fn send(
        &self,
        message: &impl Serialize,
        enclosure: Option<&Self>,
    ) -> io::Result<()> {
        self.send_frame(&frame(message)?, enclosure)
    }

    pub(super) fn send_frame(&self, mut bytes: &[u8], enclosure: Option<&Self>) -> io::Result<()> {
        let descriptor = enclosure.map(|channel| [channel.socket.as_raw_fd()]);
        let mut rights = descriptor.as_ref().map(|list| ControlMessage::ScmRights(list));
        while !bytes.is_empty() {
            bytes = &bytes[self.write(bytes, rights.take().as_slice(), NO_SIGPIPE)?..];
        }
        Ok(())
    }

    /// Writes as much as there is room for now, and takes that from `bytes`.
    pub(super) fn offer(&self, bytes: &mut Vec<u8>) -> io::Result<()> {
        match self.write(bytes, &[], NO_SIGPIPE | MsgFlags::MSG_DONTWAIT) {
            Ok(written) => drop(bytes.drain(..written)),
            Err(Errno::EAGAIN) => {}
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    fn write(&self, bytes: &[u8], with: &[ControlMessage], flags: MsgFlags) -> nix::Result<usize> {
        let (socket, slices) = (self.socket.as_raw_fd(), [IoSlice::new(bytes)]);
        retry(|| socket::sendmsg::<()>(socket, &slices, with, flags, None))
    }

    /// The next message. It is an error if the other end has closed.
    pub(super) fn receive<T: DeserializeOwned>(&mut self) -> io::Result<T> {
        // A blocking read would also be woken, for nothing, as the other end reads.
        if self.filled == 0 {
            retry(|| poll(&mut [PollFd::new(self.as_fd(), PollFlags::POLLIN)], PollTimeout::NONE))?;
        }
        self.next(MsgFlags::empty())
    }

    /// The next message, if all of it has come.
    pub(super) fn try_receive<T: DeserializeOwned>(&mut self) -> io::Result<Option<T>> {
        match self.next(MsgFlags::MSG_DONTWAIT) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// The socket that came with the last message that had one, unless it was lost.
    pub(super) fn enclosure(&mut self) -> Option<Self> {
        self.enclosures.pop_front().flatten().map(Self::new)
    }

    fn next<T: DeserializeOwned>(&mut self, flags: MsgFlags) -> io::Result<T> {
        loop {
            let header = self.inbox[..self.filled].first_chunk();
            let length = header.map_or(0, |&header| u32::from_le_bytes(header) as usize);
            if length > binary::MOST_BYTES {
                return Err(io::ErrorKind::InvalidData.into());
            }
            let end = HEADER + length;
            if self.filled >= end {
                let message = binary::decode(&self.inbox[HEADER..end]);
                self.inbox.copy_within(end..self.filled, 0);
                self.filled -= end;
                return message.map_err(io::Error::other);
            }
            self.inbox.resize(self.inbox.len().max(end).max(1024), 0);
            self.fill(flags)?;
        }
    }

    fn fill(&mut self, flags: MsgFlags) -> io::Result<()> {
        self.control.resize(socket::cmsg_space::<RawFd>(), 0);
        self.filled += retry(|| {
            let mut slices = [IoSliceMut::new(&mut self.inbox[self.filled..])];
            let socket = self.socket.as_raw_fd();
            let read = socket::recvmsg::<()>(socket, &mut slices, Some(&mut self.control), flags)?;
            match read.cmsgs().map(|mut messages| messages.next()) {
                Ok(Some(ControlMessageOwned::ScmRights(descriptors))) => {
                    for enclosure in descriptors.into_iter().map(system::own_received) {
                        let _ = fcntl(&enclosure, FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC));
                        self.enclosures.push_back(Some(enclosure));
                    }
                }
                Ok(_) => {}
                Err(_) => self.enclosures.push_back(None),
            }
            if read.bytes == 0 { Err(Errno::EPIPE) } else { Ok(read.bytes) }
        })?;
        Ok(())
    }
}

impl AsFd for Channel {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_come_whole_however_they_are_cut() {
        let (one, mut other) = Channel::pair().unwrap();
        let bytes = [frame(&"first").unwrap(), frame(&"second").unwrap()].concat();
        let mut heard = Vec::new();
        for byte in bytes {
            one.send_frame(&[byte], None).unwrap();
            heard.extend(other.try_receive::<String>().unwrap());
        }
        assert_eq!(heard, ["first", "second"]);
        drop(one);
        assert!(other.try_receive::<String>().is_err());
    }

    #[test]
    fn a_message_larger_than_the_socket_is_offered_in_pieces() {
        let ((one, mut other), text) = (Channel::pair().unwrap(), "x".repeat(3_000_000));
        let mut bytes = frame(&text).unwrap();
        let mut offers = 0;
        let heard = std::iter::repeat_with(|| {
            offers += 1;
            one.offer(&mut bytes).unwrap();
            other.try_receive::<String>().unwrap()
        })
        .flatten()
        .next();
        assert!(heard == Some(text) && offers > 1);
    }
}
