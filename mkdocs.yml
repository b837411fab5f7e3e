# `make docs` builds the manual into site/. It works from a server and from the file system, and
# loads nothing from the network.
site_name: udn-gym
site_description: A reinforcement-learning benchmark for wireless networks, with exact optima
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  /*.py
  /hooks/
  __pycache__/

nav:
  - Choose a task: index.md
  - Guides:
      - Score your own policy: guides/own-policy.md
      - Use your own objective: guides/own-objective.md
      - Use your own data: guides/own-data.md
      - Train a graph neural network: guides/graph-network.md
      - Report results in a paper: guides/reporting.md
      - Notebooks and other libraries: libraries.md
  - Tasks:
      - Association: environment.md
      - Handover: handover.md
      - Sleep: sleep.md
  - Topics:
      - The radio model: model.md
      - Objectives: objectives.md
      - Agents and training: agents.md
      - The oracle: oracle.md
      - Scoring and suites: scoring.md
      - Data files: data.md
  - Results:
      - Benchmarks: benchmarks.md
      - The paper: paper.md
  - Look up:
      - Glossary: glossary.md
      - Reference: reference.md
      - Architecture: architecture.md

theme:
  name: material
  font: false # the default fonts come from Google
  icon:
    logo: material/access-point-network
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight
    - toc.follow
extra_css: [assets/manual.css]
extra:
  # The offline plugin fetches a script from a CDN, unless one here has "iframe-worker" in its name.
  polyfills: [assets/iframe-worker.js]

hooks:
  - docs/hooks/formulas.py
  - docs/hooks/public_names.py
  - docs/hooks/repository_files.py

markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
      inline_syntax: [dollar]
      block_syntax: [dollar]
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } } # as GitHub

plugins:
  - search:
      separator: '[\s\-.,:()\[\]=/"]+' # so that "solve" finds `oracle.solve`
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/hooks/second_names.py]
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
            line_length: 80
            merge_init_into_class: true
            inherited_members: true
            members_order: source
            filters: ["!^_"]
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
              returns_multiple_items: false
              returns_named_value: false
