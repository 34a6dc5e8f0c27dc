/// Converts enums of [`wire_enum!`](ffn_ber::wire_enum) to and from a local [`Code`](crate::Code).
#[macro_export]
macro_rules! local_codes {
    ($($type:ty),+) => {$(
        impl $type {
            /// `None` for a global code, which this protocol does not use.
            #[inline]
            pub fn of(code: $crate::Code) -> Option<Self> {
                code.local().map(Self::from)
            }
        }

        impl From<$type> for $crate::Code {
            #[inline]
            fn from(code: $type) -> Self {
                Self::Local(code.value())
            }
        }
    )+};
}
