/// Defines an enum for the named numbers of an INTEGER or ENUMERATED type.
///
/// It keeps values that have no name in `Unknown`, converts from `i32`, and displays the ASN.1 name.
#[macro_export]
macro_rules! wire_enum {
    ($(#[$meta:meta])* pub enum $type:ident { $($variant:ident = $value:literal => $name:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $type {
            $($variant,)+
            Unknown(i32),
        }

        impl $type {
            #[inline]
            pub const fn value(self) -> i32 {
                match self {
                    $(Self::$variant => $value,)+
                    Self::Unknown(value) => value,
                }
            }

            /// The name in the specification's ASN.1.
            pub const fn name(self) -> Option<&'static str> {
                match self {
                    $(Self::$variant => Some($name),)+
                    Self::Unknown(_) => None,
                }
            }
        }

        impl From<i32> for $type {
            #[inline]
            fn from(value: i32) -> Self {
                match value {
                    $($value => Self::$variant,)+
                    _ => Self::Unknown(value),
                }
            }
        }

        impl ::std::fmt::Display for $type {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                match self.name() {
                    Some(name) => f.pad(name),
                    None => write!(f, "unknown ({})", self.value()),
                }
            }
        }
    };
}
