package editor

import "slices"

// Shift is a permission that is held, gained or lost in a domain and in all within it, but for some exceptions.
type Shift struct {
	Permission
	Except      []*Name `json:"except,omitempty"`
	ExceptCount int     `json:"except_count,omitempty"`

	gained bool
	except map[string]bool
}

// difference is what a subject begins to gain, and to lose, at a place.
type difference struct {
	domain        string
	gains, losses []*Shift
}

// differencesIn compares what one subject holds before and after, at the places where that can change.
// Each place must come after those in its chain.
func (v *view) differencesIn(places []string, held func(chain []string) (before, after map[Permission]bool)) []difference {
	var found []difference
	begunAt := map[string][]*Shift{}
	for _, place := range places {
		chain := v.chains[place]
		before, after := held(chain)
		told := map[Permission]bool{}
		for _, outer := range chain[1:] {
			for _, shift := range begunAt[outer] {
				switch p := shift.Permission; {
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
		begin := func(permissions []Permission, gained bool) []*Shift {
			return mapped(kept(permissions, func(p Permission) bool { return !told[p] }), func(p Permission) *Shift {
				return &Shift{Permission: p, gained: gained}
			})
		}
		if gains, losses := begin(lacking(after, before), true), begin(lacking(before, after), false); len(gains)+len(losses) > 0 {
			begunAt[place] = slices.Concat(gains, losses)
			found = append(found, difference{place, gains, losses})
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
