//! The element-wise operations of the expression graph, with NumPy's names and semantics.

macro_rules! operations {
    (|$a:ident, $b:ident, $c:ident| $($variant:ident $name:literal $arity:literal => $value:expr,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Operation {
            $($variant,)+
        }

        impl Operation {
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)+
                    _ => None,
                }
            }

            pub fn arity(self) -> usize {
                match self {
                    $(Self::$variant => $arity,)+
                }
            }

            /// Arguments beyond the arity are ignored.
            #[inline(always)]
            pub fn apply(self, [$a, $b, $c]: [f64; 3]) -> f64 {
                match self {
                    $(Self::$variant => $value,)+
                }
            }

            /// One loop for each operation, so that the compiler can vectorise it.
            pub fn apply_each(self, arguments: [&[f64]; 3], out: &mut [f64]) {
                let [first, second, third] = arguments;
                let lanes = out.iter_mut().zip(first).zip(second).zip(third);
                match self {
                    $(Self::$variant => {
                        for (((out, &a), &b), &c) in lanes {
                            *out = Self::$variant.apply([a, b, c]);
                        }
                    })+
                }
            }
        }
    };
}

operations! { |a, b, c|
    Add "add" 2 => a + b,
    Subtract "subtract" 2 => a - b,
    Multiply "multiply" 2 => a * b,
    Divide "divide" 2 => a / b,
    Power "power" 2 => a.powf(b),
    Minimum "minimum" 2 => if a < b || a.is_nan() { a } else { b },
    Maximum "maximum" 2 => if a > b || a.is_nan() { a } else { b },
    Negative "negative" 1 => -a,
    Absolute "absolute" 1 => a.abs(),
    Sqrt "sqrt" 1 => a.sqrt(),
    Exp "exp" 1 => a.exp(),
    Log "log" 1 => a.ln(),
    Tanh "tanh" 1 => a.tanh(),
    Sin "sin" 1 => a.sin(),
    Cos "cos" 1 => a.cos(),
    Floor "floor" 1 => a.floor(),
    Ceil "ceil" 1 => a.ceil(),
    Sign "sign" 1 => if a == 0.0 { 0.0 } else { a.signum() },
    Less "less" 2 => f64::from(a < b),
    LessEqual "less_equal" 2 => f64::from(a <= b),
    Equal "equal" 2 => f64::from(a == b),
    NotEqual "not_equal" 2 => f64::from(a != b),
    Where "where" 3 => if a != 0.0 { b } else { c },
}
