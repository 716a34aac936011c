"""Hydraulic conductivity from repeated ERT of a tracer, after Rücker, Günther and Wagner (2017)."""
