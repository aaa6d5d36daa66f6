version: 1
title: Turlach (1997)
citation: >-
  B. A. Turlach, Constrained smoothing splines revisited. Technical report, Australian National
  University.
gist: Every printed number replicates. Some remarks in words do not.
main_figure: "3.4"
conclusion: >-
  **What replicates.** Every printed number: the six residual sums of the moisture data to the last
  digit, and one round of added constraints for each Olympic event. The titanium's oscillations
  vanish, and the dips in the wars are those described.


  **What does not, and why.** The causes are not known.

  - A second round is said to be rare. It is needed by {iteration[more_rounds]} of
  {iteration[samples]} samples of the paper's kind, but the paper's own function is not printed.

  - The free fit of the discus is said to rise at every interior knot. Its slope is
  {olympics[discus_least_slope]:.2f} inches a year in {olympics[discus_least_slope_year]}.

examples:
  - name: iteration
    title: The stages of the iteration (section 2.2)
    setting: >-
      The paper prints neither its function nor its sample, so this is an example of the same
      kind, not the paper's data: {points} uniform points without noise on {function}, with
      lam = {lam:g}. Like the paper, it draws samples to find one that needs two rounds.
    figures:
      "2.1": The four stages of a monotone fit that needs two rounds, on a seeded example. The rugs mark the knots.
    claims:
      - item: "Fig. 2.1: one round"
        place: section 2.2
        statement: one round usually suffices
        holds: one_round_is_usual
        obtained: "{more_rounds} of {samples} samples need more"
        note: >-
          Read as more than half. Of those that need two, seed {seed} has the deepest dip after one,
          and is drawn.
      - item: "Fig. 2.1: a second round"
        place: section 2.2
        statement: it is needed on rare occasions
        holds: second_round_is_rare
        obtained: "{more_rounds} of {samples} samples need it"
        note: Read as at most one sample in ten.
        reason: The paper calls this setting a worst case, and its function may have been milder.

  - name: moisture
    dataset: moisture
    title: Volumetric moisture content (section 3)
    setting: >-
      Weighted fits, with the weights multiplying the squared residuals. FITPACK's example lists
      the root of the second weight as 3; taking the weight itself as 10 is an inference, under
      which all six sums come out.
    figures:
      "3.1": Three concave fits to the moisture data.
    claims:
      - {item: "Fig. 3.1: concave, weighted RSS at lam = 17", place: section 3,
         printed: "0.1098721", value: concave_smooth, confirmed: true}
      - {item: "Fig. 3.1: concave, weighted RSS at lam = 0.4", place: section 3,
         printed: "0.03371643", value: concave_middle, confirmed: true}
      - {item: "Fig. 3.1: concave, weighted RSS at lam = 0.00055", place: section 3,
         printed: "0.0001925", value: concave_rough, confirmed: true}
      - {item: "Fig. 3.1: free, weighted RSS at lam = 17", place: section 3,
         printed: "0.1098721", value: free_smooth, confirmed: true}
      - {item: "Fig. 3.1: free, weighted RSS at lam = 0.4", place: section 3,
         printed: "0.03358064", value: free_middle, confirmed: true}
      - {item: "Fig. 3.1: free, weighted RSS at lam = 0.00055", place: section 3,
         printed: "0.0001023", value: free_rough, confirmed: true}

  - name: titanium
    dataset: titanium
    title: Titanium (section 3)
    setting: Nearly interpolating fits, at lam = {lam:g}; the constrained one is convex in both tails.
    figures:
      "3.2": The titanium data, fitted freely and with convex tails; (b) enlarges the right tail.
    claims:
      - item: "Fig. 3.2: oscillation"
        place: section 3
        statement: the free fit oscillates in both tails, and the constraint removes that
        holds: oscillation_removed
        obtained: >-
          the free fit's curvature changes sign {free_changes[0]} and {free_changes[1]} times in
          the two tails, the constrained fit's {convex_changes[0]} and {convex_changes[1]} times

  - name: olympics
    dataset: olympics
    title: Olympic gold medals (section 3)
    setting: >-
      Increasing fits to the {games} games from {first_year} on, with x in years and y in inches.
      The iteration freezes each critical point, so its objective is at or above the exact optimum
      over the same splines, which `SCSS` finds. The last table shows by how much.
    figures:
      "3.3": A monotone smoothing spline for the high jump, with its slope. The rugs mark the knots.
      "3.4": A monotone smoothing spline for the discus throw, with its slope. The rugs mark the knots.
      "3.5": A monotone smoothing spline for the long jump, with its slope. The rugs mark the knots.
    claims:
      - {item: "Fig. 3.3: rounds of added constraints", place: section 3,
         printed: "1", value: high_jump_rounds}
      - item: "Fig. 3.3: dip"
        place: section 3
        statement: of the wars and 1968, the free fit falls only during the Second World War
        holds: high_jump_as_described
        obtained: falls during {high_jump_falls}
      - item: "Fig. 3.3: slopes at the knots"
        place: section 3
        statement: the free fit rises at every knot but those at the boundary
        holds: high_jump_rises_at_knots
        obtained: the least interior slope is {high_jump_least_slope:.2f}, in {high_jump_least_slope_year}
      - item: "Fig. 3.3: other lam"
        place: section 3
        statement: a sensible range of lam leads to the same conclusions
        holds: high_jump_stable
        obtained: the dips are the same from lam = {high_jump_same_at[0]:.3g} to {high_jump_same_at[1]:.3g}
        note: Read as from half the printed lam to twice it.
        reason: The paper does not give its range.
      - {item: "Fig. 3.4: rounds of added constraints", place: section 3,
         printed: "1", value: discus_rounds}
      - item: "Fig. 3.4: dip"
        place: section 3
        statement: of the wars and 1968, the free fit falls only during the First World War
        holds: discus_as_described
        obtained: falls during {discus_falls}
      - item: "Fig. 3.4: slopes at the knots"
        place: section 3
        statement: the free fit rises at every knot but those at the boundary
        holds: discus_rises_at_knots
        obtained: the least interior slope is {discus_least_slope:.2f}, in {discus_least_slope_year}
        reason: That is the last knot but one, which the paper may count as the boundary.
      - item: "Fig. 3.4: other lam"
        place: section 3
        statement: a sensible range of lam leads to the same conclusions
        holds: discus_stable
        obtained: the dips are the same from lam = {discus_same_at[0]:.3g} to {discus_same_at[1]:.3g}
        note: Read as from half the printed lam to twice it.
        reason: The paper does not give its range.
      - {item: "Fig. 3.5: rounds of added constraints", place: section 3,
         printed: "1", value: long_jump_rounds}
      - item: "Fig. 3.5: dips"
        place: section 3
        statement: the free fit falls during both wars and around 1968
        holds: long_jump_as_described
        obtained: falls during {long_jump_falls}

misprints:
  - The third entry in a column of Q is q(j+1, j), not q(j, j+1).
  - The inequalities (2.7) and (2.8) are not strict.
  - In (2.9) and the appendix, b_n uses h_(n-1), not h_i.
  - In section 2.3, the last term of alpha lacks the factor d_i.
  - In section 2.3, positivity left of t_1 needs b_1 <= 0, not b_1 >= 0.
  - Where section 2.4 cites (2.9) for positivity, it means (2.11).
