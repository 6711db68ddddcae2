"""What a cell, a name or a column suggests. Any stage may ask."""
