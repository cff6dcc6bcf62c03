package editor

import "slices"

// Shift is a permission that is held, gained or lost in a domain and in all within it, but for some exceptions.
type Shift struct {
	Permission
	// Pattern marks a row's own pattern, which stands for whatever it matches.
	Pattern     bool    `json:"pattern,omitempty"`
	Except      []*Name `json:"except,omitempty"`
	ExceptCount int     `json:"except_count,omitempty"`

	gained, deny bool
	except       map[string]bool
}

// difference is what a subject begins to gain, and to lose, at a place; and which denies begin, and cease, to be for them.
type difference struct {
	domain                        string
	gains, losses, denied, lifted []*Shift
}

func (d *difference) lists() [4]*[]*Shift {
	return [...]*[]*Shift{&d.gains, &d.losses, &d.denied, &d.lifted}
}

func (d *difference) all() []*Shift { return slices.Concat(d.gains, d.losses, d.denied, d.lifted) }

// differencesIn compares what one subject holds before and after, at the places where that can change.
// Each place must come after those in its chain.
func (v *view) differencesIn(places []string, held func(chain []string) (before, after map[holding]bool)) []difference {
	var found []difference
	begunAt := map[string][]*Shift{}
	compare := func(place string, chain, around []string) {
		before, after := held(chain)
		told := map[holding]bool{}
		for _, outer := range around {
			for _, shift := range begunAt[outer] {
				switch p := (holding{shift.Permission, shift.deny}); {
				case shift.excepts(chain):
				case after[p] == shift.gained && before[p] != shift.gained:
					told[p] = true
				case shift.except == nil:
					shift.except = map[string]bool{place: true}
				default:
					shift.except[place] = true
				}
			}
		}
		d := difference{domain: place, gains: []*Shift{}, losses: []*Shift{}}
		begin := func(changed []holding, gained bool, permissions, denies *[]*Shift) {
			for _, p := range kept(changed, func(p holding) bool { return !told[p] }) {
				list := permissions
				if p.deny {
					list = denies
				}
				*list = append(*list, &Shift{Permission: p.Permission, Pattern: v.isPattern(p.Permission), gained: gained, deny: p.deny})
			}
		}
		begin(lacking(after, before), true, &d.gains, &d.denied)
		begin(lacking(before, after), false, &d.losses, &d.lifted)
		if all := d.all(); len(all) > 0 {
			begunAt[place], found = all, append(found, d)
		}
	}
	for _, place := range places {
		chain := v.chains[place]
		if inside, differs := v.inside(place); differs {
			compare(place, inside, chain[1:])
			compare(place+alone, chain, chain)
		} else {
			compare(place, chain, chain[1:])
		}
	}
	return found
}

func (s *Shift) excepts(chain []string) bool {
	return slices.ContainsFunc(chain, func(place string) bool { return s.except[place] })
}

// shown names the exceptions of some shifts.
func (v *view) shown(shifts []*Shift) []*Shift {
	for _, shift := range shifts {
		if shift.ExceptCount = len(shift.except); shift.ExceptCount > 0 {
			places := sorted(shift.except)
			slices.SortFunc(places, v.widestFirst)
			shift.Except = v.domains(first(places, maxNested))
		}
	}
	return shifts
}

// operationsNeeding returns the declared operations that need one of some permissions, and that can be asked in a place or within it.
func (v *view) operationsNeeding(shifts []*Shift, place string) (names []string) {
	kind, known := v.checker.Kind(kindOf(place))
	for _, op := range v.checker.Operations() {
		asked := op.Kind
		for range op.Anchor {
			asked = asked.Parent
		}
		there := !known || asked.Name == kind.Name || !v.flat() && liesIn(asked, map[string]bool{kind.Name: true})
		if there && slices.ContainsFunc(shifts, func(s *Shift) bool { return slices.Contains(needsOf(op), s.Permission) }) {
			names = append(names, op.Name)
		}
	}
	return names
}
