"""`python -m bvlab` is the `bvlab` command."""

from bvlab.cli import main

raise SystemExit(main())
