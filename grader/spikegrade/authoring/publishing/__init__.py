"""From an assignment to what students get; and the first files of a new one."""
