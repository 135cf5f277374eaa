"""Class lists and gradebook sheets, as platforms export them and people save them."""
