//! What the type of a stored column says of its values.

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type as Physical};
use parquet::schema::types::ColumnDescriptor;

use crate::base::Meaning;

impl Meaning {
    /// Old writers give only a "converted type", which the crate also derives from a logical one.
    pub(super) fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType as Old;
        let step = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1_000,
            TimeUnit::NANOS => 1,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            // INT96 does not say whether it is in UTC, and its writers differ.
            _ if column.physical_type() == Physical::INT96 => {
                Self::Timestamp { step: 1, is_utc: false }
            }
            (Some(LogicalType::Timestamp(it)), _) => {
                Self::Timestamp { step: step(&it.unit), is_utc: it.is_adjusted_to_u_t_c }
            }
            (Some(LogicalType::Time(it)), _) => Self::TimeOfDay { step: step(&it.unit) },
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Float16), _) => Self::Float16,
            (_, Old::TIMESTAMP_MILLIS) => Self::Timestamp { step: 1_000_000, is_utc: true },
            (_, Old::TIMESTAMP_MICROS) => Self::Timestamp { step: 1_000, is_utc: true },
            (_, Old::TIME_MILLIS) => Self::TimeOfDay { step: 1_000_000 },
            (_, Old::TIME_MICROS) => Self::TimeOfDay { step: 1_000 },
            (_, Old::DATE) => Self::Date,
            (_, Old::INTERVAL) => Self::Interval,
            (_, Old::DECIMAL) => Self::Decimal { places: column.type_scale().max(0) as usize },
            (_, Old::UTF8 | Old::ENUM | Old::JSON) => Self::Text,
            (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }
}
