package editor

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestPreviewIsTheDifferenceOfAllDecisionsWithTables(t *testing.T) {
	withAndWithoutDenies(t, func(t *testing.T, w *world, m ordinary, draw func(uint64) dice) {
		const stranger = "user:99"
		personal, public := 0, 0
		for seed := range uint64(30) {
			d := draw(seed)
			d.permissions = d.permissions[:2]
			// The last row is on a thing, where only table grants count.
			policy := slices.Concat(m.parse(rootRow), d.rows(4+d.IntN(12)), m.parse("g, user:1, role0, document:1"))
			w.reset(policy)
			w.fillTables(d)
			chains := w.scatter(d)
			change := d.change(policy)
			change.Add = append(change.Add, d.varied([]string{"p", pick(d, d.roles), pick(d, d.domains), "comic", "Edit"}))
			change.Remove = slices.DeleteFunc(change.Remove, func(row []string) bool { return slices.Equal(row, change.Add[len(change.Add)-1]) })
			subjects := slices.Concat(d.people, []string{"user:5", "user:6", stranger, check.Anonymous})

			change.DryRun = true
			dry, err := w.Change(t.Context(), root, change)
			must(t, err)
			before := w.decided(subjects, d.permissions)
			change.DryRun = false
			_, err = w.Change(t.Context(), root, change)
			must(t, err)
			after := w.decided(subjects, d.permissions)

			told, denies := spellEffects(t, dry.Preview, chains), &Preview{}
			for _, effect := range dry.Preview.Effects {
				denies.Effects = append(denies.Effects, Effect{Subject: effect.Subject, Domain: effect.Domain, Gains: effect.Lifted, Losses: effect.Denied})
			}
			toldOfDenies := spellEffects(t, denies, chains)
			for _, subject := range subjects {
				for place := range driveChains() {
					for _, p := range d.permissions {
						key, want := decision{subject, place, p}, 0
						if before[key] != after[key] {
							want = map[bool]int{true: +1, false: -1}[after[key]]
						}
						own, everyone, signedIn := told[key], told[decision{"anyone", place, p}], told[decision{"users", place, p}]
						right := own == want || own == 0 && (everyone == want || signedIn == want)
						if own == 0 && !right { // a deny for an audience is told of it alone
							right = toldOfDenies[decision{"anyone", place, p}] == want || toldOfDenies[decision{"users", place, p}] == want
						}
						switch subject {
						case check.Anonymous:
							right, public = everyone == want, public+want*want
						case stranger:
							right = right && (signedIn == 0 || signedIn == want)
						}
						if personal += own * own; !right {
							t.Fatalf("seed %d: %+v changes by %d; told %d, of everyone %d, of users %d\npolicy %v\nchange %+v", seed, key, want, own, everyone, signedIn, policy, change)
						}
					}
				}
			}
		}
		if personal < 150 || public < 25 {
			t.Errorf("only %d personal and %d public differences came up, too few to show much", personal, public)
		}
	})
}

func TestRightsAndScopesAreAllDecisionsWithTables(t *testing.T) {
	withAndWithoutDenies(t, func(t *testing.T, w *world, m ordinary, draw func(uint64) dice) {
		narrow := 0
		for seed := range uint64(40) {
			d := draw(seed)
			d.permissions = []Permission{{"comic", "Edit"}, {policyObject, watchAction}}
			w.reset(slices.Concat(m.parse(rootRow), d.rows(14)))
			w.fillTables(d)
			chains := driveChains()
			if w.sql("UPDATE folders SET workspace_id = 1 WHERE id < 4"); seed%2 == 1 {
				chains = w.scatter(d)
			}
			allowed := w.decided(d.people, d.permissions)
			for _, caller := range d.people {
				v, err := w.open(t.Context(), caller)
				must(t, err)
				must(t, v.resolve(t.Context(), slices.Collect(maps.Keys(driveChains()))))
				for place, chain := range chains {
					want := allowed[decision{caller, place, Permission{policyObject, watchAction}}]
					if got := v.watch.covers(chain); got != want && (got && !m.denies || kindOf(place) != "document") {
						t.Fatalf("seed %d: %s watches %s: %t", seed, caller, place, got)
					}
				}
				if !v.watch.everywhere() && !v.watch.nowhere() {
					narrow++
				}

				if me, err := w.Me(t.Context(), root); err == nil && !me.WatchEverywhere {
					continue // a deny for everyone hides a part from root too
				}
				rights, err := w.Rights(t.Context(), root, caller, Page{Limit: 100})
				must(t, err)
				for place, chain := range chains {
					for _, p := range d.permissions {
						got := slices.ContainsFunc(rights.Items, func(r Right) bool {
							return slices.Contains(chain, r.Domain.Name) && slices.ContainsFunc(r.Permissions, func(s *Shift) bool {
								return s.Permission == p && !slices.ContainsFunc(s.Except, func(n *Name) bool { return slices.Contains(chain, n.Name) })
							})
						})
						if got != allowed[decision{caller, place, p}] {
							t.Fatalf("seed %d: the rights of %s have %v in %s: %t", seed, caller, p, place, got)
						}
					}
				}
			}
		}
		if narrow < 20 {
			t.Errorf("only %d callers watched a part, too few to show much", narrow)
		}
	})
}

func TestAChiefByATableNeverGivesWhatTheyLack(t *testing.T) {
	withAndWithoutDenies(t, func(t *testing.T, w *world, m ordinary, draw func(uint64) dice) {
		gains := 0
		for seed := range uint64(12) {
			d := draw(seed)
			edit := Permission{policyObject, editAction}
			d.permissions = d.permissions[:2]
			w.reset(slices.Concat(m.parse(rootRow), m.parse("p, role1, *, policy, Edit\np, role2, *, comic, Edit"), d.rows(6)))
			w.fillTables(d)
			// On odd seeds folder 3 is a stray.
			w.sql("INSERT INTO members VALUES (1, 1, 1)\nUPDATE folders SET workspace_id = " + []string{"1", "2"}[seed%2] + " WHERE id = 3")
			d.roles = []string{"role1", "role1", "role2", "team:1", "anyone"}
			d.domains = []string{"workspace:1", "folder:1", "folder:2", "folder:3"}
			subjects, permissions := []string{chief, "user:2", "user:3", check.Anonymous}, slices.Concat(d.permissions, []Permission{edit})
			before := w.decided(subjects, permissions)
			for i := 0; i < 10 && !before[decision{chief, everywhere, edit}]; i++ {
				change := Change{Add: d.rows(1)}
				if m.denies && i%3 == 2 {
					change = Change{Remove: [][]string{pick(d, w.stored())}}
				}
				_, err := w.Change(t.Context(), chief, change)
				if errors.Is(err, fault.ErrDenied) {
					continue
				}
				must(t, err)
				after := w.decided(subjects, permissions)
				for gained := range after {
					if before[gained] {
						continue
					}
					if gains++; !before[decision{chief, gained.domain, gained.Permission}] || !before[decision{chief, gained.domain, edit}] {
						t.Fatalf("seed %d: by %+v the chief gave %v", seed, change, gained)
					}
				}
				before = after
			}
		}
		if gains < 30 && !m.denies || gains < 15 {
			t.Errorf("only %d gains went through, too few to show much", gains)
		}
	})
}

func TestAPreviewSaysFirstWhatItGivesToEveryone(t *testing.T) {
	w := newDrive(t, testdb.SQLite(t))
	w.reset(parse(rootRow + "\ng, anyone, guest, folder:2\np, anyone, *, doc, list\np, role4, *, doc, read\np, users, *, doc, star\np, role0, *, doc, print"))
	w.sql("UPDATE documents SET shared = TRUE WHERE id = 3\nINSERT INTO staff VALUES (2)")
	for _, c := range []struct{ add, remove, opens, first, says string }{
		{add: "p, anyone, *, doc, write", opens: "everyone", first: "anyone in *", says: "gives everyone, signed in or not: [doc, write] in *"},
		{add: "p, guest, *, doc, write", opens: "everyone", first: "anyone in folder:2", says: "[doc, write] in folder:2"},
		{add: "p, role4, *, doc, write", opens: "everyone", first: "anyone in document:3", says: "[doc, write] in document:3"},
		{add: "g, users, role0, workspace:1", opens: "signed_in", first: "users in workspace:1", says: "gives every signed-in user: [doc, print]"},
		{add: "g, anyone, users, folder:4", opens: "everyone", first: "anyone in folder:4", says: "[doc, star]"},
		{remove: "p, anyone, *, doc, list", first: "anyone in *", says: "[doc, list] in * is no longer open to everyone"},
		{add: "p, role0, *, doc, list"},
		{add: "p, user:2, *, doc, star"},
	} {
		outcome, err := w.dryRun(root, c.add, c.remove)
		must(t, err)
		preview, first := outcome.Preview, ""
		if len(preview.Effects) > 0 {
			first = preview.Effects[0].Subject.Name + " in " + preview.Effects[0].Domain.Name
		}
		if strings.Join(preview.Opens, " ") != c.opens || first != c.first || preview.CountedAll != (c.says == "") ||
			c.says != "" && !strings.Contains(outcome.Warnings[0], c.says) {
			t.Errorf("%+v: starts with %q: %+v\n%q", c, first, *preview, outcome.Warnings)
		}
	}
}

func TestTooManyTableGrantsAreOwnedUpTo(t *testing.T) {
	w := newDrive(t, testdb.SQLite(t))
	w.reset(parse(rootRow + "\np, role1, *, policy, Watch\np, role1, *, policy, Edit\np, role1, *, doc, write\np, role3, *, doc, read"))
	w.sql("INSERT INTO members VALUES (1, 1, 1)\nUPDATE documents SET author_id = 2 WHERE id = 2")
	w.addDocuments(80, 4, true)
	w.readLimit = 70
	documents, page := []string{"documents"}, Page{Limit: 10}

	for add, opens := range map[string][]string{"p, role3, *, doc, write": nil, "p, role4, *, doc, write": {"everyone"}} {
		outcome, err := w.dryRun(root, add, "")
		must(t, err)
		got := outcome.Preview
		if got.CountedAll || !got.Cut || !slices.Equal(got.TooMany, documents) || !slices.Equal(got.Opens, opens) ||
			!strings.Contains(outcome.Warnings[len(opens)], "the table documents has too many") {
			t.Errorf("%s: %+v\n%q", add, *got, outcome.Warnings)
		}
	}
	rows, err := w.Rows(t.Context(), root, RowQuery{Role: "role3"}, page)
	must(t, err)
	rights, err := w.Rights(t.Context(), root, chief, page)
	must(t, err)
	choices, err := w.PickSubjects(t.Context(), root, "nobody", 10)
	must(t, err)
	if !slices.Equal(rows.TooMany, documents) || !slices.Equal(rights.TooMany, documents) || !choices.More {
		t.Errorf("rows: %v, rights: %v, more choices: %t", rows.TooMany, rights.TooMany, choices.More)
	}

	// Neither what is in another workspace nor what cannot lead to the permission is read.
	for caller, add := range map[string]string{chief: "p, role3, workspace:1, doc, write", root: "p, user:1, *, doc, print"} {
		outcome, err := w.dryRun(caller, add, "")
		must(t, err)
		if got := outcome.Preview; !got.CountedAll || got.People != 1 {
			t.Errorf("%s: %+v", add, *got)
		}
	}
	rows, err = w.Rows(t.Context(), chief, RowQuery{Role: "role3"}, page)
	must(t, err)
	if diff := cmp.Diff([]string{"user:2"}, mapped(rows.Items, func(row *Row) string { return row.Subject.Name })); diff != "" || rows.TooMany != nil {
		t.Errorf("the chief's authors: %s, too many in %v", diff, rows.TooMany)
	}
}
