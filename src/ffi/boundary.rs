//! What every C function goes through: statuses, the panic boundary, and checks of pointers.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::panic::{self, AssertUnwindSafe};

use bytemuck::Pod;

use crate::advice;
use crate::error::{Error, Result, fail};

/// How a call ended. Later releases may add values; all but TERRASIGHT_OK are failures.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum terrasight_status {
    /// Success.
    TERRASIGHT_OK = 0,
    /// A parameter is wrong whatever the terrain.
    TERRASIGHT_ERROR_ARGUMENT = 1,
    /// An observer or a target cannot stand where it was put.
    TERRASIGHT_ERROR_OBSERVER = 2,
    /// An input cannot be read, or a read callback failed.
    TERRASIGHT_ERROR_INPUT = 3,
    /// An output cannot be written, or a write callback failed.
    TERRASIGHT_ERROR_OUTPUT = 4,
    /// There is too little memory or scratch space.
    TERRASIGHT_ERROR_RESOURCES = 5,
    /// The progress callback asked to stop.
    TERRASIGHT_CANCELLED = 6,
    /// This build has no GDAL.
    TERRASIGHT_ERROR_UNSUPPORTED = 7,
    /// A fault of the library's own.
    TERRASIGHT_ERROR_INTERNAL = 8,
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
    static FIGURES: RefCell<Vec<(CString, f64)>> = RefCell::default();
}

/// Says why the last call on this thread failed.
///
/// @return One line with the cause, the value and the remedy, or "" after a success. The library
///   owns it, and it is valid until this thread's next call that returns a status.
/// @since API level 1
#[unsafe(no_mangle)]
pub extern "C" fn terrasight_last_error() -> *const c_char {
    MESSAGE
        .try_with(|message| message.borrow().as_ptr())
        .unwrap_or(c"".as_ptr())
}

/// Gives a number that the last error on this thread is about, such as "least_memory" in bytes.
///
/// @param index Counts the figures from 0.
/// @param value Gets the number, or NULL.
/// @return The figure's name, or NULL if `index` is past the last figure. The library owns it, and
///   it is valid for as long as the message of terrasight_last_error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_last_error_figure(
    index: usize,
    value: *mut f64,
) -> *const c_char {
    let found = FIGURES.try_with(|figures| {
        figures
            .borrow()
            .get(index)
            .map(|(name, figure)| (name.as_ptr(), *figure))
    });

    let Ok(Some((name, figure))) = found else {
        return std::ptr::null();
    };

    if check_pointer(value, "value").is_ok() {
        // SAFETY: the header's rules bind the caller.
        unsafe { value.write(figure) };
    }
    name
}

pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

pub(super) fn finish(status: terrasight_status, message: &str) -> terrasight_status {
    MESSAGE.try_with(|own| own.replace(c_string(message))).ok();
    FIGURES.try_with(RefCell::take).ok();
    status
}

/// Runs the body of a C function.
pub(super) fn boundary(body: impl FnOnce() -> Result<()>) -> terrasight_status {
    let outcome = advice::for_host(|| panic::catch_unwind(AssertUnwindSafe(body)));
    let error = match outcome {
        Ok(Ok(())) => return finish(terrasight_status::TERRASIGHT_OK, ""),
        Ok(Err(error)) => error,
        Err(cause) => {
            let text = cause
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(cause.downcast_ref::<&str>().copied());

            return finish(
                terrasight_status::TERRASIGHT_ERROR_INTERNAL,
                &format!(
                    "internal error, please report it: {}",
                    text.unwrap_or("unknown")
                ),
            );
        }
    };

    let status = match error {
        Error::Argument(_) => terrasight_status::TERRASIGHT_ERROR_ARGUMENT,
        Error::Observer(_) => terrasight_status::TERRASIGHT_ERROR_OBSERVER,
        Error::Input(_) => terrasight_status::TERRASIGHT_ERROR_INPUT,
        Error::Output(_) => terrasight_status::TERRASIGHT_ERROR_OUTPUT,
        Error::Resources(_) => terrasight_status::TERRASIGHT_ERROR_RESOURCES,
        Error::Cancelled => terrasight_status::TERRASIGHT_CANCELLED,
    };

    finish(status, &error.to_string());
    FIGURES
        .try_with(|own| {
            own.replace(
                error
                    .figures()
                    .into_iter()
                    .map(|(name, value)| (c_string(name), value))
                    .collect(),
            )
        })
        .ok();
    status
}

pub(super) fn check_pointer<T>(pointer: *const T, name: &str) -> Result<()> {
    if pointer.is_null() {
        fail!(Argument, "`{name}` is a null pointer");
    }

    if !pointer.is_aligned() {
        fail!(
            Argument,
            "`{name}` is not aligned to {} bytes",
            align_of::<T>()
        );
    }
    Ok(())
}

pub(super) fn count(value: u64, name: &str) -> Result<usize> {
    usize::try_from(value).map_err(|_| {
        Error::Argument(format!(
            "`{name}` is {value}, which overflows the address space"
        ))
    })
}

fn check_array<T>(pointer: *const T, length: usize, name: &str) -> Result<()> {
    if length
        .checked_mul(size_of::<T>())
        .is_none_or(|bytes| isize::try_from(bytes).is_err())
    {
        fail!(
            Argument,
            "`{name}` has {length} items, which overflows the address space"
        );
    }
    check_pointer(pointer, name)
}

/// # Safety
/// `pointer` is null or points to `length` values that outlive the result.
pub(super) unsafe fn array<'a, T>(pointer: *const T, length: usize, name: &str) -> Result<&'a [T]> {
    check_array(pointer, length, name)?;
    // SAFETY: the caller vouches for the memory, and the rest is checked.
    Ok(unsafe { std::slice::from_raw_parts(pointer, length) })
}

/// A caller's buffer of `bytes` bytes, as cells.
///
/// # Safety
/// `pointer` is null or points to that many bytes, which nothing else uses while the result lives.
pub(super) unsafe fn buffer<'a, T: Pod>(
    pointer: *mut c_void,
    bytes: usize,
    name: &str,
) -> Result<&'a mut [T]> {
    check_array(pointer.cast::<T>(), bytes / size_of::<T>(), name)?;
    // SAFETY: the caller vouches for the memory, and the rest is checked.
    Ok(unsafe { std::slice::from_raw_parts_mut(pointer.cast(), bytes / size_of::<T>()) })
}

/// # Safety
/// `pointer` is null or points to a terminated string.
pub(super) unsafe fn text(pointer: *const c_char, name: &str) -> Result<Option<String>> {
    let text = (!pointer.is_null()).then(|| {
        // SAFETY: the caller vouches for the string.
        unsafe { CStr::from_ptr(pointer) }
            .to_str()
            .map(str::to_owned)
    });

    text.transpose()
        .map_err(|_| Error::Argument(format!("`{name}` is not UTF-8")))
}

/// The strings of a list that ends with a null pointer. Bytes that are not UTF-8 are replaced.
///
/// # Safety
/// `list` is null or points to such a list of terminated strings.
pub(super) unsafe fn texts(list: *const *const c_char) -> Vec<String> {
    // SAFETY: the caller vouches for the list.
    let items = (0..).map_while(|i| unsafe {
        (!list.is_null() && !(*list.add(i)).is_null()).then(|| lossy(*list.add(i)))
    });
    items.map(Cow::into_owned).collect()
}

/// A string that may be in any encoding, such as a user's attribute; empty for a null pointer.
///
/// # Safety
/// `pointer` is null or points to a terminated string that outlives the result.
pub(super) unsafe fn lossy<'a>(pointer: *const c_char) -> Cow<'a, str> {
    if pointer.is_null() {
        "".into()
    } else {
        // SAFETY: the caller vouches for the string.
        unsafe { CStr::from_ptr(pointer) }.to_string_lossy()
    }
}

/// The choice with the given number, counting from `first`.
pub(super) fn choice<T: Copy>(all: &[T], number: i32, first: i32, name: &str) -> Result<T> {
    let found = usize::try_from(i64::from(number) - i64::from(first))
        .ok()
        .and_then(|index| all.get(index));

    found.copied().ok_or_else(|| {
        Error::Argument(format!(
            "`{name}` is {number}, which is none of its constants"
        ))
    })
}

/// A struct that begins with its size, so that it can grow at its end.
///
/// # Safety
/// It is `repr(C)`, its first field is a `usize`, and any bytes are a valid value of it.
pub(super) unsafe trait Growing: Copy {
    const NAME: &str;
    const DEFAULT: Self;
    /// Its size when it was first released. Pin this before adding a field.
    const FIRST_SIZE: usize = size_of::<Self>();

    fn check_size(size: usize) -> Result<()> {
        if size < Self::FIRST_SIZE
            || size > size_of::<Self>()
            || !size.is_multiple_of(align_of::<Self>())
        {
            fail!(
                Argument,
                "the size of a {0} is {size}; call {0}_init first, and use a library no older than the header",
                Self::NAME
            );
        }
        Ok(())
    }

    /// # Safety
    /// `pointer` is null or points to a struct that is as large as it says.
    unsafe fn size_at(pointer: *const Self) -> Result<usize> {
        check_pointer(pointer, Self::NAME)?;
        // SAFETY: the struct begins with its size.
        let size = unsafe { pointer.cast::<usize>().read() };
        Self::check_size(size).map(|()| size)
    }

    /// The caller's struct, with defaults for the fields that it is too old to have.
    ///
    /// # Safety
    /// As [`Self::size_at`].
    unsafe fn read(pointer: *const Self) -> Result<Self> {
        let mut value = Self::DEFAULT;

        // SAFETY: both sides have at least that many bytes.
        unsafe {
            (&raw mut value)
                .cast::<u8>()
                .copy_from_nonoverlapping(pointer.cast(), Self::size_at(pointer)?)
        };
        Ok(value)
    }

    /// # Safety
    /// As [`Self::size_at`].
    unsafe fn read_or_default(pointer: *const Self) -> Result<Self> {
        if pointer.is_null() {
            Ok(Self::DEFAULT)
        } else {
            // SAFETY: passed on from the caller.
            unsafe { Self::read(pointer) }
        }
    }

    /// An array whose items are as far apart as the first says that it is large.
    ///
    /// # Safety
    /// As [`Self::size_at`], for `count` items from `first` on.
    unsafe fn read_all(first: *const Self, count: usize) -> Result<Vec<Self>> {
        if count == 0 {
            return Ok(Vec::new());
        }

        // SAFETY: passed on from the caller.
        unsafe {
            let size = Self::size_at(first)?;
            let read = |item: &[u8]| {
                if Self::size_at(item.as_ptr().cast())? == size {
                    Self::read(item.as_ptr().cast())
                } else {
                    fail!(
                        Argument,
                        "the items of an array differ in size; call {}_init on each",
                        Self::NAME
                    )
                }
            };

            array(first.cast::<u8>(), size.saturating_mul(count), Self::NAME)?
                .chunks(size)
                .map(read)
                .collect()
        }
    }

    /// # Safety
    /// `pointer` is null or points to `size` bytes.
    unsafe fn write(self, pointer: *mut Self, size: usize) -> Result<()> {
        check_pointer(pointer, Self::NAME)?;
        Self::check_size(size)?;

        // SAFETY: both sides have at least that many bytes.
        unsafe {
            pointer
                .cast::<u8>()
                .copy_from_nonoverlapping((&raw const self).cast(), size);
            pointer.cast::<usize>().write(size);
        }
        Ok(())
    }

    /// Runs `work` and fills the struct for its result, if there is one. A bad struct fails first.
    ///
    /// # Safety
    /// As [`Self::size_at`].
    unsafe fn fill(pointer: *mut Self, work: impl FnOnce() -> Result<Self>) -> Result<()> {
        // SAFETY: passed on from the caller.
        unsafe {
            let size = (!pointer.is_null())
                .then(|| Self::size_at(pointer))
                .transpose()?;
            work().and_then(|value| size.map_or(Ok(()), |size| value.write(pointer, size)))
        }
    }
}

/// The body of an `_init` function.
///
/// # Safety
/// `pointer` is null or points to `size` bytes.
pub(super) unsafe fn init<T: Growing>(pointer: *mut T, size: usize) -> terrasight_status {
    // SAFETY: passed on from the caller.
    boundary(|| unsafe { T::DEFAULT.write(pointer, size) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[repr(C)]
    #[derive(Clone, Copy, PartialEq, Debug)]
    struct Grown(usize, usize, usize);

    // SAFETY: it is three plain numbers.
    unsafe impl Growing for Grown {
        const NAME: &str = "grown";
        const DEFAULT: Self = Self(0, 1, 2);
        const FIRST_SIZE: usize = 2 * size_of::<usize>();
    }

    #[test]
    fn an_older_struct_gets_defaults_and_is_never_overrun() {
        let mut old = Grown(Grown::FIRST_SIZE, 7, 99);

        // SAFETY: the struct is larger than it says.
        unsafe {
            assert_eq!(Grown::read(&old), Ok(Grown(Grown::FIRST_SIZE, 7, 2)));
            Grown::fill(&mut old, || Ok(Grown(0, 3, 4))).unwrap();
        }

        assert_eq!(old, Grown(Grown::FIRST_SIZE, 3, 99));
    }

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert!(matches!(
            boundary(|| panic!("broken")),
            terrasight_status::TERRASIGHT_ERROR_INTERNAL
        ));
        assert!(MESSAGE.with_borrow(|message| message.to_string_lossy().ends_with("broken")));
    }

    #[test]
    fn the_committed_header_is_the_generated_one() {
        let generated = include_str!(concat!(env!("OUT_DIR"), "/terrasight.h"));
        assert!(
            generated
                .lines()
                .eq(include_str!("../../include/terrasight.h").lines()),
            "run `make header`"
        );
    }
}
