//! The macros that define the functions of the header.

/// Defines functions of the header that give a status, from bodies that take
/// [`Argument`](argument::Argument)s and give a `Result`. It does not compile unless the header
/// declares them just so.
macro_rules! export {
    ($(fn $name:ident($($argument:ident: $type:ty),* $(,)?) $body:block)+) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: <$type as Argument>::Raw),*) -> header::capsa_status_t {
            let run = || -> Result<(), Status> {
                $(
                    // SAFETY: the caller keeps to the header.
                    let $argument = unsafe { <$type>::from_c($argument) }?;
                )*
                $body
            };
            Status::to_c(run())
        }
        declared!($name);
    )+};
}

macro_rules! declared {
    ($name:ident) => {
        const _: () = _ = [$name, header::$name];
    };
}
