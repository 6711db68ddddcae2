"""These helpers interpret a cell, a heading or a column's values. Every stage may use them."""
