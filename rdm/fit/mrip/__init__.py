"""From the files of NOAA's recreational survey (MRIP) to totals and a spec. See docs/survey.md."""
