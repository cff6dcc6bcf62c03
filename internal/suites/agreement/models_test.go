package agreement

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"pgregory.net/rapid"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func TestSekishoPlainCasbinAndTheReferenceAgree(t *testing.T) {
	withEffect := func(t *rapid.T, row []string) []string {
		return append(row, rapid.SampledFrom([]string{"allow", "allow", "deny"}).Draw(t, "effect"))
	}
	denies := func(row []string) bool { return row[5] == "deny" }
	type question struct{ subject, target, object, action string }
	exactly := func(w *world, q question) [][]string { return w.matching(q.subject, q.target, q.action, is(q.object)) }

	for name, variant := range map[string]struct {
		model     string
		vary      func(*rapid.T, []string) []string
		reference func(*world, question) bool
	}{
		"default": {sekisho.DefaultModel(), nil, func(w *world, q question) bool { return len(exactly(w, q)) > 0 }},
		"deny rows": {DenyModel, withEffect, func(w *world, q question) bool {
			return len(exactly(w, q)) > 0 && !slices.ContainsFunc(exactly(w, q), denies)
		}},
		"allow unless denied": {
			ModelWith(PlainRows, PlainRows+", eft", AllowEffect, "!some(where (p.eft == deny))"), withEffect,
			func(w *world, q question) bool { return !slices.ContainsFunc(exactly(w, q), denies) },
		},
		"first row wins": {
			ModelWith(PlainRows, PlainRows+", eft", AllowEffect, "priority(p.eft) || deny"), withEffect,
			func(w *world, q question) bool { return len(exactly(w, q)) > 0 && !denies(exactly(w, q)[0]) },
		},
		"priority": {
			PriorityModel,
			func(t *rapid.T, row []string) []string {
				return append(withEffect(t, row), fmt.Sprint(rapid.IntRange(1, 3).Draw(t, "priority")))
			},
			func(w *world, q question) bool {
				rows := exactly(w, q)
				slices.SortStableFunc(rows, func(a, b []string) int { return cmp.Compare(a[6], b[6]) })
				return len(rows) > 0 && !denies(rows[0])
			},
		},
		"keyMatch": {
			ModelWith("r.obj == p.obj", "keyMatch(r.obj, p.obj)"),
			func(t *rapid.T, row []string) []string {
				row[3] = rapid.SampledFrom([]string{row[3], "*", "epi*", "co*", "x*"}).Draw(t, "pattern")
				return row
			},
			func(w *world, q question) bool {
				return len(w.matching(q.subject, q.target, q.action, func(pattern string) bool {
					prefix, open := strings.CutSuffix(pattern, "*")
					return pattern == q.object || open && strings.HasPrefix(q.object, prefix)
				})) > 0
			},
		},
		"a superuser and a look at the target": {
			ModelWith("m = ", `m = r.sub == "user:2" || r.dom != "episode:2" && `), nil,
			func(w *world, q question) bool {
				return q.subject == "user:2" || q.target != "episode:2" && len(exactly(w, q)) > 0
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			db, ctx := testdb.SQLite(t), t.Context()
			ExecAll(t, db, MangaTables)
			authz := Start(t, db, sekisho.Config{Model: variant.model, Operations: MangaOperations})
			verdicts := map[bool]int{}
			seeded(t, 30, func(t *rapid.T) {
				w := drawWorld(t, variant.vary)
				w.store(t, db, authz)
				plain := Must(casbin.NewEnforcer(Must(model.NewModelFromString(variant.model)), authz.Adapter()))
				Must(0, matcher.Register(ctx, plain, db, Term))

				for _, subject := range slices.Concat(worldUsers, []string{"team:a"}) {
					var ids, allowed []EpisodeID
					for id := range EpisodeID(worldSizes["episode"]) {
						q := question{subject, Episode.Ref(id + 1), "episode", "Edit"}
						exists, casbinSays := w.lineage(q.target) != nil, variant.reference(w, q)
						if got := Must(plain.Enforce(q.subject, q.target, q.object, q.action)); got != casbinSays {
							t.Fatalf("%v: plain Casbin says %v", q, got)
						}
						want := exists && casbinSays
						if got := Must(authz.Enforce(ctx, q.subject, q.target, q.object, q.action)); got != want {
							t.Fatalf("%v: Sekisho says %v", q, got)
						}
						if ids = append(ids, id+1); want {
							allowed = append(allowed, id+1)
						}
						verdicts[want]++
					}
					if got := Must(EditEpisode.Filter(ctx, authz, sekisho.Subject(subject), ids...)); !slices.Equal(got, allowed) {
						t.Fatalf("%s: Filter gives %v, want %v", subject, got, allowed)
					}
				}
			})
			if verdicts[true] < 30 || verdicts[false] < 30 {
				t.Errorf("the worlds are too one-sided to prove much: %v", verdicts)
			}
		})
	}
}
