//! The types of `include/ffdevs.h`, and the functions that a library calls back.
//!
//! The library is trusted to keep to the header: to pass on the pointer that it was given, during
//! that call, and text that ends in a NUL. One that does not can spoil only its own process.

#![allow(unsafe_code, reason = "C calls and is called through raw pointers")]

use std::ffi::{CStr, CString, c_char};

use ffdevs_engine::internal::{AmountInternals, BEYOND_EXACT, DelayInternals};
use ffdevs_engine::{Bag, Delay, Duration, Message, Value};

use super::Call;
use super::amounts::Handles;
use super::loader::Library;

pub(super) type OnEvent = unsafe extern "C" fn(*mut Host<'_, '_>);
pub(super) type OnInput = unsafe extern "C" fn(*mut Host<'_, '_>, *const c_char, CValue);
pub(super) type OnBag = unsafe extern "C" fn(*mut Host<'_, '_>, *const CMessage, usize);

/// `ffdevs_message`.
#[repr(C)]
pub(super) struct CMessage {
    port: *const c_char,
    value: CValue,
}

/// `ffdevs_value`.
#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct CValue {
    kind: i32,
    integer: i64,
    real: f64,
    text: *const c_char,
}

const INTEGER: i32 = 0;
const REAL: i32 = 1;
const BOOL: i32 = 2;
const TEXT: i32 = 3;
const DURATION: i32 = 4;
const AMOUNT: i32 = 5;

impl Default for CValue {
    fn default() -> Self {
        Self { kind: INTEGER, integer: 0, real: 0.0, text: c"".as_ptr() }
    }
}

/// The header's struct `ffdevs`, which is the first field, followed by fields that C does not see.
#[repr(C)]
pub(super) struct Host<'a, 'c> {
    calls: &'static Calls,
    call: Call<'a, 'c>,
    /// The text that has been lent to C for this call.
    lent: Vec<CString>,
    handles: Handles,
}

/// `ffdevs_calls`. New ones go last, so that old libraries still run.
#[repr(C)]
struct Calls {
    enter: unsafe extern "C" fn(*mut Host<'_, '_>, *const c_char),
    after: unsafe extern "C" fn(*mut Host<'_, '_>, i64, i64, bool),
    within: unsafe extern "C" fn(*mut Host<'_, '_>, i64, bool) -> bool,
    send: unsafe extern "C" fn(*mut Host<'_, '_>, *const c_char, CValue),
    set: unsafe extern "C" fn(*mut Host<'_, '_>, *const c_char, CValue),
    parameter: unsafe extern "C" fn(*mut Host<'_, '_>, *const c_char) -> CValue,
    choose: unsafe extern "C" fn(*mut Host<'_, '_>, usize) -> usize,
    fail: unsafe extern "C" fn(*mut Host<'_, '_>, *const c_char),
    remember: unsafe extern "C" fn(*mut Host<'_, '_>, *const u8, usize),
    use_amounts: unsafe extern "C" fn(*mut Host<'_, '_>),
    get: unsafe extern "C" fn(*mut Host<'_, '_>, *const c_char) -> CValue,
    elapsed: unsafe extern "C" fn(*mut Host<'_, '_>) -> CValue,
    now: unsafe extern "C" fn(*mut Host<'_, '_>) -> CValue,
    add: unsafe extern "C" fn(*mut Host<'_, '_>, CValue, CValue, bool) -> CValue,
    scale: unsafe extern "C" fn(*mut Host<'_, '_>, CValue, i64, i64) -> CValue,
    precedes: unsafe extern "C" fn(*mut Host<'_, '_>, CValue, CValue, bool) -> bool,
    after_amounts: unsafe extern "C" fn(*mut Host<'_, '_>, CValue, CValue, bool),
}

/// Which of the library's functions to call.
pub(super) enum Entry<'a> {
    Start,
    Input(Message<'a>),
    Confluent(Bag<'a>),
    Output,
    Timeout,
}

/// Calls a function of the library. `ffdevs_start` and `ffdevs_output` are optional. The other two
/// must exist once they are needed, so that a misspelt name is not taken for a part that ignores
/// its inputs or timeouts.
pub(super) fn enter<'a, 'c>(
    library: &Library,
    entry: Entry<'_>,
    call: Call<'a, 'c>,
) -> Result<Call<'a, 'c>, String> {
    let mut host = Host { calls: &CALLS, call, lent: Vec::new(), handles: Handles::default() };
    let missing = |name| format!("its library does not define `{name}`");
    let function = match entry {
        Entry::Start => library.start,
        Entry::Output => library.output,
        Entry::Timeout => Some(library.timeout.ok_or_else(|| missing("ffdevs_timeout"))?),
        Entry::Input(message) => {
            let input = library.input.ok_or_else(|| missing("ffdevs_input"))?;
            let CMessage { port, value } = host.lend_message(message)?;
            // SAFETY: the host and its text outlive the call.
            unsafe { input(&raw mut host, port, value) };
            None
        }
        Entry::Confluent(bag) => {
            let confluent = library.confluent.ok_or_else(|| missing("ffdevs_confluent"))?;
            let bag = bag.iter().map(|message| host.lend_message(message));
            let bag = bag.collect::<Result<Vec<_>, _>>()?;
            // SAFETY: the host, its text and the bag outlive the call.
            unsafe { confluent(&raw mut host, bag.as_ptr(), bag.len()) };
            None
        }
    };
    if let Some(function) = function {
        // SAFETY: the host outlives the call.
        unsafe { function(&raw mut host) };
    }
    Ok(host.call)
}

impl Host<'_, '_> {
    fn lend_text(&mut self, text: &str) -> Result<*const c_char, String> {
        self.lent.push(CString::new(text).map_err(|_| "C cannot take text that holds a NUL")?);
        Ok(self.lent[self.lent.len() - 1].as_ptr())
    }

    fn lend_message(&mut self, message: Message<'_>) -> Result<CMessage, String> {
        let port = self.lend_text(message.port())?;
        Ok(CMessage { port, value: self.lend_given(message.exact_value())? })
    }

    /// A message or a parameter. Only a library that has asked for amounts gets one: any other would
    /// take its handle for a number.
    fn lend_given(&mut self, value: &Value) -> Result<CValue, String> {
        const UNASKED: &str = "and its library has not called `ffdevs_use_amounts`";
        match value {
            _ if self.call.known().takes_amounts => self.lend(value),
            Value::Amount(amount) => match amount.cut() {
                Some(plain) => self.lend(&plain),
                None => Err(format!(
                    "a C part is given {amount}, {UNASKED}: it would read a plain \
                     value{BEYOND_EXACT}"
                )),
            },
            _ if value.is_interval() => {
                Err(format!("it is given the measured value {value}, {UNASKED}"))
            }
            _ => self.lend(value),
        }
    }

    fn lend(&mut self, value: &Value) -> Result<CValue, String> {
        let none = CValue::default();
        Ok(match *value {
            Value::Integer(integer) => CValue { integer, real: integer as f64, ..none },
            Value::Real(real) => CValue { kind: REAL, real, ..none },
            Value::Bool(truth) => CValue { kind: BOOL, integer: truth.into(), ..none },
            Value::Text(ref text) => CValue { kind: TEXT, text: self.lend_text(text)?, ..none },
            Value::Duration(length) => {
                CValue { kind: DURATION, integer: length.as_nanos(), ..none }
            }
            _ if value.is_interval() || matches!(value, Value::Amount(_)) => {
                let handle = self.handles.lend(self.call.followed(value));
                CValue { kind: AMOUNT, integer: handle, real: f64::NAN, ..none }
            }
            _ => return Err(format!("C cannot take the value {value}")),
        })
    }

    /// # Safety
    /// If it is text, as for [`read_text`].
    unsafe fn read(&self, value: CValue) -> Result<Value, String> {
        Ok(match value.kind {
            INTEGER => value.integer.into(),
            REAL if value.real.is_finite() => value.real.into(),
            REAL => return Err(format!("its library gave the real {}", value.real)),
            BOOL => (value.integer != 0).into(),
            // SAFETY: the caller's promise.
            TEXT => unsafe { read_text(value.text) }?.into(),
            DURATION => Duration::from_nanos(value.integer).into(),
            AMOUNT => self.handles.get(value.integer)?.clone(),
            kind => return Err(format!("its library gave a value of the unknown kind {kind}")),
        })
    }
}

/// # Safety
/// It is null, or ends in a NUL.
unsafe fn read_text(text: *const c_char) -> Result<String, String> {
    if text.is_null() {
        return Err("its library gave NULL for text".to_owned());
    }
    // SAFETY: the caller's promise.
    let text = unsafe { CStr::from_ptr(text) }.to_str();
    text.map(str::to_owned).map_err(|_| "its library gave text that is not UTF-8".to_owned())
}

/// Defines the callbacks. An error fails the branch once the library returns.
macro_rules! callbacks {
    ($($name:ident($host:ident $(, $argument:ident: $kind:ty)*) -> $answer:ty $body:block)*) => {
        static CALLS: Calls = Calls { $($name: {
            unsafe extern "C" fn callback(host: *mut Host<'_, '_> $(, $argument: $kind)*) -> $answer {
                // SAFETY: it is the pointer that `enter` gave, and `enter` is waiting.
                let host = unsafe { &mut *host };
                let work = |$host: &mut Host<'_, '_>| -> Result<$answer, String> { $body };
                work(host).unwrap_or_else(|cause| {
                    host.call.fault.get_or_insert(cause);
                    Default::default()
                })
            }
            callback
        }),* };
    };
}

// SAFETY, for each block below: the header asks for text that ends in a NUL.
callbacks! {
    enter(host, state: *const c_char) -> () {
        host.call.enter(&unsafe { read_text(state) }?)
    }
    after(host, shortest: i64, longest: i64, yields: bool) -> () {
        let [shortest, longest] = [shortest, longest].map(Duration::from_nanos);
        host.call.after(if yields { Delay::more_than(longest) } else { Delay::between(shortest, longest) })
    }
    within(host, limit: i64, strict: bool) -> bool {
        Ok(host.call.is_within(Duration::from_nanos(limit), strict))
    }
    send(host, port: *const c_char, value: CValue) -> () {
        let (port, value) = unsafe { (read_text(port)?, host.read(value)?) };
        host.call.context().map(|context| context.send(&*port, value))
    }
    set(host, variable: *const c_char, value: CValue) -> () {
        let (variable, value) = unsafe { (read_text(variable)?, host.read(value)?) };
        host.call.set(&variable, value)
    }
    parameter(host, name: *const c_char) -> CValue {
        let value = host.call.parameter(&unsafe { read_text(name) }?)?;
        host.lend_given(value)
    }
    choose(host, among: usize) -> usize {
        host.call.context().map(|context| context.choose(among))
    }
    fail(_host, cause: *const c_char) -> () {
        Err(unsafe { read_text(cause) }?)
    }
    remember(host, start: *const u8, length: usize) -> () {
        if start.is_null() && length > 0 {
            return Err("its library gave NULL for memory to remember".to_owned());
        }
        host.call.remember(Region { start, length })
    }
    use_amounts(host) -> () {
        host.call.use_amounts()
    }
    get(host, variable: *const c_char) -> CValue {
        let value = host.call.get(&unsafe { read_text(variable) }?)?;
        host.lend(&value)
    }
    elapsed(host) -> CValue {
        let elapsed = host.call.elapsed();
        host.lend(&elapsed.into())
    }
    now(host) -> CValue {
        let now = host.call.now()?;
        host.lend(&now.into())
    }
    add(host, left: CValue, right: CValue, subtracts: bool) -> CValue {
        let [left, right] = host.call.alike(unsafe { [host.read(left)?, host.read(right)?] })?;
        host.lend(&if subtracts { left - right } else { left + right }.into())
    }
    scale(host, value: CValue, times: i64, over: i64) -> CValue {
        let amount = host.call.amount(&unsafe { host.read(value) }?)?;
        if over == 0 {
            return Err("its library divides by zero in `ffdevs_scale`".to_owned());
        }
        host.lend(&(amount * times / over).into())
    }
    precedes(host, left: CValue, right: CValue, strict: bool) -> bool {
        host.call.precedes(unsafe { [host.read(left)?, host.read(right)?] }, strict)
    }
    after_amounts(host, shortest: CValue, longest: CValue, yields: bool) -> () {
        let delay = host.call.window(unsafe { [host.read(shortest)?, host.read(longest)?] })?;
        host.call.after(if yields { delay.yielding() } else { delay })
    }
}

/// Memory of the library that holds some of its state.
pub(super) struct Region {
    start: *const u8,
    length: usize,
}

impl Region {
    pub(super) fn read(&self) -> &[u8] {
        if self.length == 0 {
            return &[];
        }
        // SAFETY: the header asks for memory that stays valid, and the library is not running.
        unsafe { std::slice::from_raw_parts(self.start, self.length) }
    }
}
