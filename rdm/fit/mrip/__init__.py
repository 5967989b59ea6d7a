"""From the files of NOAA's recreational survey (MRIP) to totals and a spec. See docs/survey.md.

Reading runs through `downloads`, `records`, `microdata`, `selection` and `boundaries` to
`estimates`, with checks in `scales` and `cautions`. Then `spec` writes a spec, with `sizes` and
`spec_rules`, borrowing what the survey lacks from `donor_fishery`.
"""
