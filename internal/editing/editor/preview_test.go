package editor

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho/adapter"
)

// spellEffects turns effects into single decisions: +1 for a gain and -1 for a loss.
func spellEffects(t *testing.T, preview *Preview, chains map[string][]string) map[decision]int {
	t.Helper()
	spelled := map[decision]int{}
	for _, effect := range preview.Effects {
		for sign, shifts := range map[int][]*Shift{+1: effect.Gains, -1: effect.Losses} {
			for _, shift := range shifts {
				for domain, chain := range chains {
					excepted := slices.ContainsFunc(shift.Except, func(n *Name) bool { return slices.Contains(chain, n.Name) })
					if !slices.Contains(chain, effect.Domain.Name) || excepted {
						continue
					}
					d := decision{effect.Subject.Name, domain, shift.Permission}
					if spelled[d] != 0 && (spelled[d] != sign || !belowAStray(chains, domain)) {
						t.Errorf("%v is told twice", d)
					}
					spelled[d] = sign
				}
			}
		}
	}
	return spelled
}

// belowAStray reports whether a place lies in two others of which neither lies in the other. Both may tell of it.
func belowAStray(chains map[string][]string, place string) bool {
	for i, outer := range chains[place] {
		if !slices.Equal(chains[place][i:], chains[outer]) {
			return true
		}
	}
	return false
}

// spellOut also demands that the preview counts all that it lists, and no more.
func spellOut(t *testing.T, preview *Preview) map[decision]int {
	t.Helper()
	gains, losses := 0, 0
	for _, effect := range preview.Effects {
		if effect.Subject.Person {
			gains, losses = gains+len(effect.Gains), losses+len(effect.Losses)
		}
	}
	if gains != preview.Gains || losses != preview.Losses || preview.Cut || !preview.CountedAll {
		t.Errorf("listed %d gains and %d losses, but the preview says %+v", gains, losses, *preview)
	}
	return spellEffects(t, preview, worldChains())
}

func TestPreviewIsTheDifferenceOfAllDecisions(t *testing.T) {
	w := newWorld(t)
	differences, exceptions := 0, 0
	for seed := range uint64(250) {
		d := newDice(seed)
		policy := slices.Concat(parse(rootRow), d.rows(8+d.IntN(25)), parse("g, user:1, role0, comic:99"))
		if seed%4 == 0 {
			policy = append(policy, d.ladder("user:2")...)
		}
		w.reset(policy)
		change := d.change(policy)

		change.DryRun = true
		dry, err := w.Change(t.Context(), root, change)
		must(t, err)
		subjects := slices.Clone(d.people)
		for _, row := range slices.Concat(dry.Added, dry.Removed) {
			if row.Problem == "" {
				subjects = append(subjects, row.Subject.Name)
			}
		}
		before := w.allowed(subjects, d.permissions)
		change.DryRun, change.ExpectedRevision = false, &dry.Revision
		_, err = w.Change(t.Context(), root, change)
		must(t, err)
		after := w.allowed(subjects, d.permissions)

		want, people := map[decision]int{}, map[string]bool{}
		for sign, pair := range map[int][2]map[decision]bool{+1: {after, before}, -1: {before, after}} {
			for decided := range pair[0] {
				if !pair[1][decided] {
					want[decided] = sign
					if w.identity(decided.subject) {
						people[decided.subject] = true
					}
				}
			}
		}
		if got := spellOut(t, dry.Preview); !maps.Equal(got, want) || dry.Preview.People != len(people) {
			t.Fatalf("seed %d: policy %v\nchange %+v\ngot  %v (%d people)\nwant %v", seed, policy, change, got, dry.Preview.People, want)
		}
		differences += len(want)
		for _, effect := range dry.Preview.Effects {
			for _, shift := range slices.Concat(effect.Gains, effect.Losses) {
				exceptions += shift.ExceptCount
			}
		}
	}
	if differences < 1000 || exceptions < 30 {
		t.Errorf("only %d differences and %d exceptions came up, too few to show much", differences, exceptions)
	}
}

func TestRightsAreAllDecisionsInTheCallersDomains(t *testing.T) {
	w := newWorld(t)
	for seed := range uint64(50) {
		d := newDice(seed)
		w.reset(slices.Concat(parse(rootRow), parse("p, user:chief, department:1, policy, Watch"), d.rows(25)))
		for caller, top := range map[string]string{root: "*", "user:chief": "department:1"} {
			want := w.allowed([]string{"user:1"}, d.permissions)
			maps.DeleteFunc(want, func(d decision, _ bool) bool { return !slices.Contains(worldChains()[d.domain], top) })
			rights, err := w.Rights(t.Context(), caller, "user:1", Page{Limit: 100})
			must(t, err)
			got := map[decision]bool{}
			for _, right := range rights.Items {
				for domain, chain := range worldChains() {
					for _, p := range right.Permissions {
						if decided := (decision{"user:1", domain, p.Permission}); slices.Contains(chain, right.Domain.Name) {
							if got[decided] {
								t.Errorf("seed %d: %v is told twice", seed, decided)
							}
							got[decided] = true
						}
					}
				}
			}
			if !maps.Equal(got, want) {
				t.Fatalf("seed %d, for %s:\ngot  %v\nwant %v", seed, caller, got, want)
			}
		}
	}
}

func TestUnderAnOrdinaryModelAPreviewIsTheDifferenceOfPlainCasbinsDecisions(t *testing.T) {
	underEachModel(t, anyModel, func(t *testing.T, m ordinary) {
		w, differences := m.world(t), 0
		for seed := range 2 * *seeds {
			d := m.dice(seed)
			w.reset(slices.Concat(m.parse(rootRow), d.rows(8+d.IntN(25))))
			rowsBefore := w.stored()
			change := d.change(rowsBefore)
			change.DryRun = true
			dry, err := w.Change(t.Context(), root, change)
			must(t, err)
			subjects, got := slices.Concat(d.people, m.supers), map[decision]int{}
			for _, row := range kept(slices.Concat(dry.Added, dry.Removed), func(row *Row) bool { return row.Subject != nil }) {
				subjects = append(subjects, row.Subject.Name)
			}
			for _, effect := range dry.Preview.Effects {
				m.spell(t, got, effect.Subject.Name, effect.Domain, effect.Gains, +1)
				m.spell(t, got, effect.Subject.Name, effect.Domain, effect.Losses, -1)
			}
			// A role that no changed row names may be left out.
			subjects = kept(subjects, func(name string) bool {
				return w.identity(name) || !slices.Contains(m.supers, name) || slices.ContainsFunc(dry.Preview.Effects, func(e Effect) bool { return e.Subject.Name == name })
			})
			change.DryRun = false
			_, err = w.Change(t.Context(), root, change)
			must(t, err)
			rowsAfter := w.stored()

			permissions, want := m.spelled(slices.Concat(rowsBefore, rowsAfter), got), map[decision]int{}
			for decided := range m.allowed(t, rowsAfter, append(subjects, root), permissions) {
				want[decided]++
			}
			for decided := range m.allowed(t, rowsBefore, append(subjects, root), permissions) {
				want[decided]--
			}
			maps.DeleteFunc(want, func(_ decision, sign int) bool { return sign == 0 })
			if diff := cmp.Diff(want, got); diff != "" || !dry.Preview.CountedAll {
				t.Fatalf("seed %d: policy %v\nchange %+v\n%v (-want +got)\n%s", seed, rowsBefore, change, dry.Warnings, diff)
			}
			differences += len(want)
		}
		if differences < 15 {
			t.Errorf("only %d differences came up, too few to show much", differences)
		}
	})
}

func TestUnderAnOrdinaryModelTheViewsArePlainCasbinsDecisions(t *testing.T) {
	underEachModel(t, anyModel, func(t *testing.T, m ordinary) {
		w := m.world(t)
		for seed := range *seeds {
			d := m.dice(seed)
			w.reset(slices.Concat(m.parse(rootRow), d.rows(30)))
			got, domain := map[decision]int{}, pick(d, slices.Sorted(maps.Keys(worldChains())))
			for _, person := range d.people {
				rights, err := w.Rights(t.Context(), root, person, Page{Limit: 100})
				must(t, err)
				for _, right := range rights.Items {
					m.spell(t, got, person, right.Domain, right.Permissions, +1)
				}
			}
			roles, err := w.Roles(t.Context(), root, domain, "", Page{Limit: 100})
			must(t, err)
			for _, role := range roles.Items {
				m.spell(t, got, role.Role.Name, &Name{Name: domain, Alone: true}, mapped(role.Cells, func(c Cell) *Shift { return &Shift{Permission: c.Permission, Pattern: c.Pattern} }), +1)
			}
			want := map[decision]int{}
			for decided := range m.allowed(t, w.stored(), d.subjects(), m.spelled(w.stored(), got)) {
				if w.identity(decided.subject) || decided.domain == domain {
					want[decided] = +1
				}
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Fatalf("seed %d: policy %v\n(-want +got)\n%s", seed, w.stored(), diff)
			}

			people, err := w.People(t.Context(), root, domain, false, Page{Limit: 100})
			must(t, err)
			listed := setOf(m.supers)
			for _, holder := range people.Items {
				for _, name := range append(holder.Members, holder.Row.Subject) {
					listed[name.Name] = true
				}
			}
			for _, person := range d.people {
				for _, p := range declared() {
					explanation, err := w.Explain(t.Context(), root, Question{Subject: person, Target: domain, Permission: p})
					must(t, err)
					if allowed := want[decision{person, domain, p}] > 0; explanation.Allowed != allowed || allowed && !listed[person] {
						t.Fatalf("seed %d: %s may %v in %s: %t; explained as %t; listed there: %t\n%v", seed, person, p, domain, allowed, explanation.Allowed, listed[person], w.stored())
					}
				}
			}
		}
	})
}

func TestAPreviewShowsPatternsGroupsAndDeniesAsWhatTheyAre(t *testing.T) {
	for _, c := range []struct{ model, policy, add, want string }{
		{"star with denies", "", "p, user:2, comic:1, episode, *", "user:2 in comic:1: gains episode *? episode Edit"},
		{"star with denies", "p, user:2, *, report, *", "p, user:2, comic:1, report, *, deny", "user:2 in comic:1: loses report *? denied report *?"},
		{"star with denies", "", "p, banned, *, comic, Edit, deny", "banned in *: denied comic Edit"},
		{"regular expressions", "", "p, user:2, comic:1, comic, ^Edit$", "user:2 in comic:1: gains comic Edit comic ^Edit$?"},
		{"patterns", "", "p, user:2, comic:*, comic, Edit", "user:2 in comic:*: gains comic Edit"},
		{"default with groups", "p, user:2, comic:1, shelf, Dust", "g2, atlas, shelf", "user:2 in comic:1: gains atlas Dust"},
	} {
		m := modelNamed(c.model)
		w := m.world(t)
		w.reset(slices.Concat(m.parse(rootRow), m.parse(c.policy)))
		outcome, err := w.Change(t.Context(), root, Change{Options: Options{DryRun: true}, Add: m.parse(c.add)})
		must(t, err)
		got := ""
		for _, e := range outcome.Preview.Effects {
			got += e.Subject.Name + " in " + e.Domain.Name + ":"
			for i, shifts := range [][]*Shift{e.Gains, e.Losses, e.Denied} {
				if len(shifts) > 0 {
					got += []string{" gains", " loses", " denied"}[i]
				}
				for _, s := range shifts {
					got += " " + s.Object + " " + s.Action + map[bool]string{true: "?"}[s.Pattern]
				}
			}
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", c.add, got, c.want)
		}
	}
}

func TestAPreviewWarnsOfAPatternThatCasbinCannotRead(t *testing.T) {
	m := modelNamed("regular expressions")
	w := m.world(t)
	w.reset(m.parse(rootRow))
	outcome, err := w.Change(t.Context(), root, Change{Options: Options{DryRun: true}, Add: m.parse("p, user:2, comic:1, comic, *")})
	must(t, err)
	if outcome.Preview.CountedAll || !strings.HasPrefix(outcome.Warnings[0], "some checks would fail after this change") {
		t.Errorf("%q", outcome.Warnings)
	}
}

func crowd(w *world, n int) {
	policy := parse(rootRow)
	for i := range n {
		policy = append(policy, []string{"g", fmt.Sprint("user:", i), "viewer", "comic:1"})
	}
	w.reset(policy)
}

func TestALongPreviewIsCutButCounted(t *testing.T) {
	w := newWorld(t)
	crowd(w, 500)
	outcome, err := w.Change(t.Context(), root, Change{Options: Options{DryRun: true}, Add: parse("p, viewer, *, comic, Watch")})
	must(t, err)
	got := *outcome.Preview
	if len(got.Effects) != maxListed {
		t.Errorf("listed %d effects", len(got.Effects))
	}
	got.Effects = nil
	if diff := cmp.Diff(Preview{People: 500, Gains: 500, Cut: true, CountedAll: true}, got); diff != "" {
		t.Error(diff)
	}
}

func TestACutPreviewStillShowsTheCallersOwnLoss(t *testing.T) {
	w := newWorld(t)
	crowd(w, 500)
	_, err := w.Change(t.Context(), root, Change{Add: parse("p, user:0, *, policy, Edit")})
	must(t, err)
	outcome, err := w.Change(t.Context(), root, Change{
		Options: Options{DryRun: true}, Add: parse("p, viewer, *, comic, Watch"), Remove: parse(rootRow),
	})
	must(t, err)
	if own := outcome.Preview.Effects[0]; !outcome.Preview.Cut || own.Subject.Name != root || len(own.Losses) == 0 {
		t.Errorf("the list starts with %s, who loses %d", own.Subject.Name, len(own.Losses))
	}
}

func TestAPreviewThatStopsCountingSaysSo(t *testing.T) {
	w := newWorld(t)
	crowd(w, 50)
	v, err := w.open(t.Context(), root)
	must(t, err)
	after := v.index.Apply(nil, []adapter.StoredRow{{ID: 1000, Row: w.rows(parse("p, viewer, *, comic, Watch"))[0]}})
	for looks, complete := range map[int]bool{10: false, 1000: true} {
		preview, notes, err := v.compare(t.Context(), touched{named: []spot{{"viewer", everywhere}}}, nil, after, looks)
		must(t, err)
		if preview.CountedAll != complete || preview.Cut == complete || (preview.People == 50) != complete || (len(notes) == 0) != complete {
			t.Errorf("with %d looks: %+v", looks, *preview)
		}
	}
}
