//! Asks PROJ which datum shift it takes a point through. GDAL makes the same choice, but has no
//! call that tells it.

use std::ffi::{CStr, CString, c_char, c_int, c_void};

use super::guard::copied;
use crate::host::Operation;
use crate::runtime::system::loaded_function;

type Handle = *mut c_void;

#[repr(C)]
struct Coordinate([f64; 4]);

/// # Safety
/// `F` is the type of PROJ's function of that name.
unsafe fn function<F: Copy>(name: &CStr) -> Option<F> {
    // SAFETY: passed on from the caller.
    loaded_function(name).map(|address| unsafe { std::mem::transmute_copy(&address) })
}

/// The operation for a point, x first, between two systems in PROJJSON. `None` if there is none, or
/// if the process has no PROJ from 9.1 on under its usual names.
pub(super) fn used_for(from: &str, to: &str, (x, y): (f64, f64)) -> Option<Operation> {
    let from = CString::new(from).ok()?;
    let to = CString::new(to).ok()?;

    // SAFETY: the types are those of `proj.h`. Each handle is checked before use and freed once,
    // the context last.
    unsafe {
        let new_context = function::<unsafe extern "C" fn() -> Handle>(c"proj_context_create")?;
        let free_context =
            function::<unsafe extern "C" fn(Handle) -> Handle>(c"proj_context_destroy")?;
        let set_log_level =
            function::<unsafe extern "C" fn(Handle, c_int) -> c_int>(c"proj_log_level")?;
        let between = function::<
            unsafe extern "C" fn(Handle, *const c_char, *const c_char, Handle) -> Handle,
        >(c"proj_create_crs_to_crs")?;
        let x_first = function::<unsafe extern "C" fn(Handle, Handle) -> Handle>(
            c"proj_normalize_for_visualization",
        )?;

        let apply = function::<unsafe extern "C" fn(Handle, c_int, Coordinate) -> Coordinate>(
            c"proj_trans",
        )?;
        let last_used = function::<unsafe extern "C" fn(Handle) -> Handle>(
            c"proj_trans_get_last_used_operation",
        )?;
        let name_of = function::<unsafe extern "C" fn(Handle) -> *const c_char>(c"proj_get_name")?;
        let accuracy_of = function::<unsafe extern "C" fn(Handle, Handle) -> f64>(
            c"proj_coordoperation_get_accuracy",
        )?;
        let free = function::<unsafe extern "C" fn(Handle) -> Handle>(c"proj_destroy")?;

        let context = new_context();
        let alive = |handle: Handle| (!handle.is_null()).then_some(handle);
        set_log_level(alive(context)?, 0);

        let choices = alive(between(
            context,
            from.as_ptr(),
            to.as_ptr(),
            std::ptr::null_mut(),
        ));

        let turned = choices.and_then(|choices| alive(x_first(context, choices)));
        let used = turned.and_then(|turned| {
            apply(turned, 1, Coordinate([x, y, 0.0, f64::INFINITY]));
            alive(last_used(turned))
        });

        let found = used.map(|used| (copied(name_of(used)), accuracy_of(context, used)));
        for handle in [used, turned, choices].into_iter().flatten() {
            _ = free(handle);
        }

        free_context(context);

        let (name, accuracy) = found?;
        Some(Operation {
            name,
            accuracy: (accuracy >= 0.0).then_some(accuracy),
        })
    }
}
