from vigente.cli.main import main

raise SystemExit(main())
