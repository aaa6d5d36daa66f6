version: 1
title: He & Ng (1999)
citation: >-
  X. He and P. Ng, COBS: qualitatively constrained smoothing via linear programming.
  Computational Statistics 14, 315-337.
gist: >-
  The temperatures replicate exactly. The wind's lam need inferred settings. For the roofs, see the
  report.
main_figure: 1a
conclusion: >-
  **What replicates.** The temperature example comes out exactly: its knots, every extreme year and
  every star. The roof example needs data that cannot be shipped, and is
  judged apart, below.


  **What does not, and why.** In the wind example, SIC on the exact path chooses other lam than the
  printed 26782, 136589 and 10367. Inferred settings, which skip part of the path, give
  {wind[inferred_lower]:.0f}, {wind[inferred_median]:.0f} and {wind[inferred_upper]:.0f}. The choice
  matters little: the curves are at most {wind[largest_gap]:.2f} kn apart.

examples:
  - name: temperature
    dataset: globtemp
    title: Global temperature (Example 1)
    setting: >-
      Linear regression splines. The median chooses the knots by AIC from {start_knots} quantile
      knots, with deletion and addition; the other levels and the unconstrained fits reuse them.
      Quantile knots are the distinct x at positions `floor(linspace(0, m - 1, K))`.
    figures:
      "1a": >-
        Increasing linear regression splines for global temperature. The extreme years are named,
        with a star if they lie on a curve.
      "1b": The same three quantile curves without the constraint.
    claims:
      - item: "Fig. 1a: the default mesh is too small"
        place: section 5, Example 1
        statement: AIC takes the largest mesh that the default allows, and COBS warns
        holds: default_warns
        obtained: "{default_warnings} warning(s) about the mesh"
      - item: "Fig. 1a: knots"
        place: section 5, Example 1
        printed: 1880, 1908, 1936, 1964, 1978, 1992
        value: knots
        confirmed: true
        note: AIC {aic:.6f}.
      - item: "Fig. 1a: hot years"
        place: section 5, Example 1
        printed: 1889, 1897, 1900, 1901, 1915, 1926, 1937, 1938, 1940, 1947, 1953, 1980, 1981, 1990
        value: hot
        confirmed: true
        note: Years on or above the upper curve, whose loss is {upper_loss:.6f}.
      - item: "Fig. 1a: starred hot years"
        place: section 5, Example 1
        printed: 1897, 1915, 1937, 1938, 1947, 1980, 1990
        value: hot_on_curve
        confirmed: true
      - item: "Fig. 1a: cold years"
        place: section 5, Example 1
        printed: 1884, 1887, 1904, 1907, 1917, 1918, 1950, 1956, 1964, 1965, 1971, 1976, 1992
        value: cold
        confirmed: true
        note: Years on or below the lower curve, whose loss is {lower_loss:.6f}.
      - item: "Fig. 1a: starred cold years"
        place: section 5, Example 1
        printed: 1887, 1907, 1950, 1971, 1992
        value: cold_on_curve
        confirmed: true
      - item: "Fig. 1a: 1987, 1988 and 1991"
        place: section 5, Example 1
        statement: after the trend, these years are not extreme
        holds: not_extreme
        obtained: >-
          {below_upper[0]:.3f}, {below_upper[1]:.3f} and {below_upper[2]:.3f} K below the upper curve
      - item: "Fig. 1a: variability"
        place: section 5, Example 1
        statement: it is rather stable over the century
        holds: stable
        obtained: >-
          the outer curves are {spreads[0]:.2f}, {spreads[1]:.2f} and {spreads[2]:.2f} K apart on
          average in the three thirds of the period
        note: Read as no spread above 1.5 times another.
        reason: The paper gives no measure of it.
      - item: "Fig. 1b: cooling"
        place: section 5, Example 1
        statement: the unconstrained curves cool from 1936 to 1964
        holds: cools
        obtained: >-
          changes of {changes[0]:+.3f}, {changes[1]:+.3f}, {changes[2]:+.3f} K,
          lower to upper curve
        note: The paper does not list the knots of this figure; those of Fig. 1a are used.

  - name: roofs
    dataset: roofs
    title: Roof flashing (Example 2)
    supplied: true
    committed: [2a, 2b]
    setting: >-
      Decreasing quadratic smoothing splines on {n_knots} quantile knots, with g(0) = 100 on the
      extended first piece. The fit is constant on intervals of lam, so a printed lam replicates
      when it lies in the interval that SIC selects. SIC counts p as the authors' program does:
      interpolated points plus active constraints.
    figures:
      "2a": SIC along the exact path of the median, with p counted both ways.
      "2b": >-
        Decreasing quartile curves of the flashing condition index, at the printed lam. The
        observations are left out, since they may not be redistributed.
      "2b with data": The same over the observations.
    claims:
      - item: "Fig. 2a: lam at the SIC minimum"
        place: caption of Fig. 2a
        printed: "21.57"
        interval: best
        confirmed: true
        note: SIC {best_sic:.5f}.
      - item: "Fig. 2a: lam at the second smallest SIC"
        place: caption of Fig. 2a
        printed: "239.24"
        interval: second
        confirmed: true
        note: SIC {second_sic:.5f}.
      - item: "Fig. 2a: lam at the SIC minimum, with p as the text defines it"
        place: section 3 and caption of Fig. 2a
        printed: "21.57"
        interval: best_as_worded
        cause: known
        reason: >-
          The text counts interpolated points only. The printed values need the active constraints
          counted too, as in the rows above.
      - item: "Fig. 2b: lam of the lower quartile"
        place: caption of Fig. 2b
        printed: "57.62"
        interval: lower_quartile
        confirmed: true
      - item: "Fig. 2b: the lower quartile after year 8"
        place: section 5, Example 2
        statement: it degrades very slowly
        holds: flattens
        obtained: it loses {rates[0]:z.2f} points a year before, and {rates[1]:z.2f} after
        note: Read as at most a quarter of the earlier rate.
        reason: The paper gives no rate.
      - item: "Fig. 2b: the upper quartile"
        place: section 5, Example 2
        statement: stays at 100 for fifteen years
        holds: upper_is_constant
        obtained: between {upper_range[0]:.4f} and {upper_range[1]:.4f}
        confirmed: true
      - item: "Fig. 2b: roofs at 100, and roofs in all"
        place: section 5, Example 2
        printed: 58, 153
        value: perfect_of_all
        confirmed: true

  - name: wind
    dataset: dublin_wind
    title: Dublin wind (Example 3)
    setting: >-
      Quadratic smoothing splines on {n_knots} equally spaced knots, periodic in value and slope.
      The paper puts its knots "roughly" at the starts of the months, and mentions the value only.
      By the rule of section 4.1, SIC chooses lam on {subsample_rows} rows, and the choice is
      multiplied by {scale_up:.4f}. The paper does not say which rows.

      - **The exact path** takes rows evenly spread in the day of the year, and minimises SIC over
      every solution.

      - **The inferred settings** take rows evenly spread in date order, and move the last knot to
      365. They start at lam = {start:.0f}, the cube of the logarithm whose square is the default
      `lstart`. From each solution they step to 0.9 times its smallest lam. They take the solution of
      least SIC among those visited, report the breakpoint that was stepped from, and multiply it by
      1.37. The authors' code has not been seen.
    figures:
      "3a": Daily mean wind speed at Dublin by day of the year, in knots (kn).
      "3b": >-
        Periodic quantile curves on 13 equally spaced knots, from day 1 to day 366. Left, at the lam
        that the inferred settings give; right, at those that SIC chooses on the exact path.
    claims:
      - item: "Fig. 3a: observations"
        place: section 5, Example 3
        printed: "6574"
        value: rows
      - item: "Fig. 3b: the default lstart (inferred settings)"
        place: section 5, Example 3
        statement: at tau = 0.5, SIC first chooses the largest lam that the default allows
        holds: stops_at_start
        obtained: >-
          it chooses {first_choice[0]:.0f} to {first_choice[1]:.0f}; the default is {default_start:.0f}
      - item: "Fig. 3b: lam at tau = 0.1"
        place: caption of Fig. 3b
        printed: "26782"
        interval: chosen_lower
        cause: inferred
        reason: &stepped The printed value comes from another subsample and from part of the path.
      - item: "Fig. 3b: lam at tau = 0.1 (inferred settings)"
        place: caption of Fig. 3b
        printed: "26782"
        value: inferred_lower
        reason: It is close, and the other two agree to the last digit.
      - item: "Fig. 3b: lam at tau = 0.5"
        place: caption of Fig. 3b
        printed: "136589"
        interval: chosen_median
        cause: inferred
        reason: *stepped
      - item: "Fig. 3b: lam at tau = 0.5 (inferred settings)"
        place: caption of Fig. 3b
        printed: "136589"
        value: inferred_median
        confirmed: true
      - item: "Fig. 3b: lam at tau = 0.9"
        place: caption of Fig. 3b
        printed: "10367"
        interval: chosen_upper
        cause: inferred
        reason: *stepped
      - item: "Fig. 3b: lam at tau = 0.9 (inferred settings)"
        place: caption of Fig. 3b
        printed: "10367"
        value: inferred_upper
        confirmed: true
      - item: "Fig. 3b: the upper curve"
        place: section 5, Example 3
        statement: looks rather rough
        holds: upper_is_roughest
        obtained: >-
          largest curvature {curvature[0]:.2g}, {curvature[1]:.2g}, {curvature[2]:.2g},
          lower to upper curve
        note: At the inferred lam; read as having the largest curvature of the three.

misprints:
  - Equation (3) lacks the absolute value around the second derivative.
  - The monotonicity rows of the quadratic spline are [H 0], not [H 1].
  - The text gives the SIC minimum of Example 2 as 21.58 and the captions as 21.57.
