package sekisho_test

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"pgregory.net/rapid"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// modelWith edits the default model by pairs of old and new text.
func modelWith(pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(sekisho.DefaultModel())
}

const (
	plainRows   = "p = sub, dom, obj, act"
	allowEffect = "some(where (p.eft == allow))"
)

var (
	denyModel     = modelWith(plainRows, plainRows+", eft", allowEffect, allowEffect+" && !some(where (p.eft == deny))")
	priorityModel = modelWith(plainRows, plainRows+", eft, priority", allowEffect, "priority(p.eft) || deny")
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
		"deny rows": {denyModel, withEffect, func(w *world, q question) bool {
			return len(exactly(w, q)) > 0 && !slices.ContainsFunc(exactly(w, q), denies)
		}},
		"allow unless denied": {
			modelWith(plainRows, plainRows+", eft", allowEffect, "!some(where (p.eft == deny))"), withEffect,
			func(w *world, q question) bool { return !slices.ContainsFunc(exactly(w, q), denies) },
		},
		"first row wins": {
			modelWith(plainRows, plainRows+", eft", allowEffect, "priority(p.eft) || deny"), withEffect,
			func(w *world, q question) bool { return len(exactly(w, q)) > 0 && !denies(exactly(w, q)[0]) },
		},
		"priority": {
			priorityModel,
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
			modelWith("r.obj == p.obj", "keyMatch(r.obj, p.obj)"),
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
			modelWith("m = ", `m = r.sub == "user:2" || r.dom != "episode:2" && `), nil,
			func(w *world, q question) bool {
				return q.subject == "user:2" || q.target != "episode:2" && len(exactly(w, q)) > 0
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			db, ctx := testdb.SQLite(t), t.Context()
			execAll(t, db, mangaTables)
			authz := start(t, db, sekisho.Config{Model: variant.model, Operations: mangaOperations})
			verdicts := map[bool]int{}
			seeded(t, 30, func(t *rapid.T) {
				w := drawWorld(t, variant.vary)
				w.store(t, db, authz)
				plain := must(casbin.NewEnforcer(must(model.NewModelFromString(variant.model)), authz.Adapter()))
				must(0, matcher.Register(ctx, plain, db, term))

				for _, subject := range slices.Concat(worldUsers, []string{"team:a"}) {
					var ids, allowed []episodeID
					for id := range episodeID(worldSizes["episode"]) {
						q := question{subject, episode.Ref(id + 1), "episode", "Edit"}
						exists, casbinSays := w.lineage(q.target) != nil, variant.reference(w, q)
						if got := must(plain.Enforce(q.subject, q.target, q.object, q.action)); got != casbinSays {
							t.Fatalf("%v: plain Casbin says %v", q, got)
						}
						want := exists && casbinSays
						if got := must(authz.Enforce(ctx, q.subject, q.target, q.object, q.action)); got != want {
							t.Fatalf("%v: Sekisho says %v", q, got)
						}
						if ids = append(ids, id+1); want {
							allowed = append(allowed, id+1)
						}
						verdicts[want]++
					}
					if got := must(editEpisode.Filter(ctx, authz, sekisho.Subject(subject), ids...)); !slices.Equal(got, allowed) {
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

func TestADenyAddedAtRunTimeCountsEverywhere(t *testing.T) {
	db := testdb.SQLite(t)
	config := sekisho.Config{Model: priorityModel}
	first, second := start(t, db, config), start(t, db, config)
	apply(t, first, sekisho.Change{Add: rowsOf("p, alice, *, report, read, allow, 10")})
	apply(t, first, sekisho.Change{Add: rowsOf("p, alice, north, report, read, deny, 9")})
	for i, authz := range []*sekisho.Authorizer{first, second, start(t, db, config)} {
		if must(authz.Enforce(t.Context(), "alice", "north", "report", "read")) || !must(authz.Enforce(t.Context(), "alice", "south", "report", "read")) {
			t.Errorf("instance %d is wrong", i)
		}
	}
}

func TestABadRowStopsAModelThatCanDeny(t *testing.T) {
	db, ctx := testdb.SQLite(t), t.Context()
	authz := start(t, db, sekisho.Config{Model: denyModel})
	apply(t, authz, sekisho.Change{Add: rowsOf("p, alice, *, report, read, allow")})
	execAll(t, db, "INSERT INTO casbin_rule (id, ptype, v0, v1, v2, v3, v4) VALUES (77, '', 'alice', '*', 'report', 'read', 'deny')")

	_, starting := sekisho.New(ctx, db, sekisho.Config{Model: denyModel})
	allowed, checking := authz.Enforce(ctx, "alice", "north", "report", "read")
	for _, err := range []error{starting, checking, authz.Ready(ctx)} {
		if allowed || !errors.Is(err, sekisho.ErrUnavailable) || !strings.Contains(err.Error(), "row 77") {
			t.Errorf("got %v, %v", allowed, err)
		}
	}
	execAll(t, db, "DELETE FROM casbin_rule WHERE id = 77")
	if err := errors.Join(authz.Compare(ctx), authz.Ready(ctx)); err != nil || !must(authz.Enforce(ctx, "alice", "north", "report", "read")) {
		t.Errorf("it did not recover: %v", err)
	}
}

func TestAModelThatWouldDropDenyRowsIsRefused(t *testing.T) {
	twice := strings.Replace(denyModel, plainRows, "p = sub, dom, obj, obj, act", 1)
	if _, err := sekisho.New(t.Context(), testdb.SQLite(t), sekisho.Config{Model: twice}); !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), "obj twice") {
		t.Errorf("got %v", err)
	}
}

func TestAModelMayCallTheHostsFunctions(t *testing.T) {
	db := testdb.SQLite(t)
	authz := manga(t, db, sekisho.Config{
		Model: modelWith("m = ", "m = active(r.sub) && "),
		Functions: map[string]func(...any) (any, error){"active": func(args ...any) (any, error) {
			if args[0] == "user:9" {
				panic("broken")
			}
			return args[0] != "user:8", nil
		}},
	})
	expect(t, allow, editEpisode, authz, "user:7", 11)
	expect(t, deny, editEpisode, authz, "user:8", 11)
	if allowed, err := editEpisode.Can(t.Context(), authz, "user:9", 11); allowed || !errors.Is(err, sekisho.ErrUnavailable) {
		t.Errorf("got %v, %v", allowed, err)
	}

	var ids []int64
	_, who := editEpisode.WhoCan(t.Context(), authz, 11)
	for _, err := range []error{who, db.Table("episodes").Scopes(editEpisode.Scope(t.Context(), authz, "user:8")).Pluck("id", &ids).Error} {
		if !errors.Is(err, sekisho.ErrUnsupported) {
			t.Errorf("an answer that skips the function would be a guess, but got %v", err)
		}
	}
}
