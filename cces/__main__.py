"""``python -m cces`` is the ``cces`` command."""

from cces.cli import main

raise SystemExit(main())
