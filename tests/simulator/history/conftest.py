from support.histories import postgres, store  # noqa: F401
