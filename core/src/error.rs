//! What the errors that give a value back have in common.

/// Implements `Debug`, `Display` and `Error`, asking nothing of the value inside.
macro_rules! refusal {
    ($error:ident, $text:literal) => {
        refusal!(@impl $error, _ => (stringify!($error), $text));
    };
    ($error:ident { $($variant:ident => $text:literal,)+ }) => {
        refusal!(@impl $error, $(Self::$variant(_) => (stringify!($variant), $text)),+);
    };
    (@impl $error:ident, $($case:pat => ($name:expr, $text:expr)),+) => {
        impl<T> core::fmt::Debug for $error<T> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_tuple(match self { $($case => $name),+ }).finish_non_exhaustive()
            }
        }

        impl<T> core::fmt::Display for $error<T> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.write_str(match self { $($case => $text),+ })
            }
        }

        impl<T> core::error::Error for $error<T> {}
    };
}
