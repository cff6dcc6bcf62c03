package editor

import (
	"slices"
	"testing"
)

func TestAReviewMissesNobodyAndWhoCanIsPlainCasbinsDecision(t *testing.T) {
	underEachModel(t, anyModel, func(t *testing.T, m ordinary) {
		w, page, allows := m.world(t), Page{Limit: 10_000}, 0
		for seed := range *seeds / 2 {
			d := m.dice(seed)
			w.reset(slices.Concat(m.parse(rootRow), d.rows(10+d.IntN(20))))
			allowed := m.allowed(t, w.stored(), d.people, declared())
			review, err := w.Access(t.Context(), root, AccessQuery{Domain: "department:1"}, page)
			must(t, err)
			listed := setOf(append(mapped(review.Items, func(line AccessLine) string { return line.Holder.Name }), m.supers...))
			for decided := range allowed {
				if inside := m.nested() && slices.Contains(worldChains()[decided.domain], "department:1"); inside || decided.domain == "department:1" {
					if allows++; !listed[decided.subject] {
						t.Fatalf("seed %d: the review lacks %v\n%v", seed, decided, w.stored())
					}
				}
			}

			p := pick(d, declared())
			who, err := w.Who(t.Context(), root, Question{Target: "comic:1", Permission: p}, page)
			must(t, err)
			named := setOf(mapped(who.Items, func(r Reason) string { return r.Subject.Name }))
			for _, person := range d.people {
				if named[person] != allowed[decision{person, "comic:1", p}] {
					t.Fatalf("seed %d: %s is named for %v: %t\n%v", seed, person, p, named[person], w.stored())
				}
			}
		}
		if allows == 0 {
			t.Error("nobody was ever allowed anything")
		}
	})
}

func TestAReviewListsAGroupInPlaceOfTooManyMembers(t *testing.T) {
	w := newWorld(t)
	w.readLimit = 3
	w.reset(parse(rootRow + `
		g, user:1, team, *
		g, user:2, team, *
		g, team, editor, comic:1
		g, team, editor, comic:2`))
	review, err := w.Access(t.Context(), root, AccessQuery{Domain: "department:1", Text: "team"}, Page{Limit: 9})
	must(t, err)
	got := mapped(review.Items, func(line AccessLine) string { return line.Holder.Name + " " + line.Row.Domain.Name })
	if want := []string{"user:1 comic:1", "user:2 comic:1", "team comic:2"}; !slices.Equal(got, want) || review.Items[2].MemberCount != 2 {
		t.Errorf("got %q, want %q, with the last one's 2 members counted", got, want)
	}
}
