"""When a cost falls: a total that is `spread` over its years, and the slip of a `shift`."""
