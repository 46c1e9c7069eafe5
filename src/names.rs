//! Choices that users make by name.

/// Defines a public enum whose variants have the given names in every interface. The first is the
/// default. A variant may have a label for dialogs after `as`.
macro_rules! named_enum {
    ($(#[$meta:meta])* $type:ident, $what:literal { $($(#[$doc:meta])* $variant:ident = $name:literal $(as $label:literal)?,)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$doc])* $variant,)*
        }

        impl $type {
            /// Every choice, in the order of its number in the C ABI.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The name in a dialog.
            #[allow(dead_code, reason = "some choices appear in no dialog")]
            pub(crate) fn label(self) -> &'static str {
                match self {
                    $(Self::$variant => [$($label,)? $name][0],)*
                }
            }
        }

        impl Default for $type {
            fn default() -> Self {
                Self::ALL[0]
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::error::Error;

            fn from_str(name: &str) -> $crate::error::Result<Self> {
                Self::ALL.iter().copied().find(|choice| choice.name() == name).ok_or_else(|| {
                    $crate::error::Error::Argument(format!("the {} {name:?} is unknown; use {}", $what, [$($name),*].join(", ")))
                })
            }
        }
    };
}
pub(crate) use named_enum;
