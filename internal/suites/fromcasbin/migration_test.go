package fromcasbin

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"github.com/casbin/casbin/v2/util"
	gormadapter "github.com/casbin/gorm-adapter/v3"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// These tests back docs/from-casbin.md.

const rbacWithDomains = `
[request_definition]
r = sub, dom, obj, act
[policy_definition]
p = sub, dom, obj, act
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, p.sub, r.dom) && r.dom == p.dom && r.obj == p.obj && r.act == p.act`

// oldEnforcer makes the table and its rows as a plain Casbin program does.
func oldEnforcer(db *gorm.DB) *casbin.SyncedEnforcer {
	enforcer := Must(casbin.NewSyncedEnforcer(Must(model.NewModelFromString(rbacWithDomains)), Must(gormadapter.NewAdapterByDB(db))))
	Must(enforcer.AddPolicies([][]string{{"admin", "comic:1", "episode", "Edit"}, {"admin", "comic:2", "episode", "Edit"}}))
	Must(enforcer.AddGroupingPolicies([][]string{{"alice", "admin", "comic:1"}, {"bob", "admin", "*"}}))
	return enforcer
}

func TestAnExistingTableAndModelKeepTheirMeaning(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx, enforcer, oldModel := t.Context(), oldEnforcer(db), rbacWithDomains

		authz, err := sekisho.New(ctx, db, sekisho.Config{Model: oldModel})
		if err != nil {
			t.Fatal(err)
		}
		defer authz.Close()

		compare := func() {
			for _, subject := range []string{"alice", "bob", "carol", "admin"} {
				for _, domain := range []string{"comic:1", "comic:2", "*"} {
					want := Must(enforcer.Enforce(subject, domain, "episode", "Edit"))
					if got := Must(authz.Enforce(ctx, subject, domain, "episode", "Edit")); got != want {
						t.Errorf("%s in %s: got %v", subject, domain, got)
					}
				}
			}
		}
		compare()
		// Each reads what the other writes.
		Must(enforcer.RemoveGroupingPolicy("alice", "admin", "comic:1"))
		Must(0, authz.Compare(ctx))
		Apply(t, authz, sekisho.Change{Add: RowsOf("g, carol, admin, comic:2")})
		Must(0, enforcer.LoadPolicy())
		compare()
	})
}

// Each case is a row of the guide's table of differences, with the old enforcer's side first.
func TestWhatDiffersFromPlainCasbin(t *testing.T) {
	type sides struct {
		db    *gorm.DB
		plain *casbin.SyncedEnforcer
		log   *strings.Builder
		open  func(sekisho.Config) *sekisho.Authorizer
	}
	ctx := t.Context()
	plainAllows := func(s sides, subject, domain string) bool {
		return Must(s.plain.Enforce(subject, domain, "episode", "Edit"))
	}
	allows := func(authz *sekisho.Authorizer, subject, domain string) bool {
		return Must(authz.Enforce(ctx, subject, domain, "episode", "Edit"))
	}
	withKinds := sekisho.Config{Operations: MangaOperations}

	for name, differs := range map[string]func(s sides) []bool{
		"* as a domain": func(s sides) []bool {
			return []bool{!plainAllows(s, "bob", "comic:1"), allows(s.open(sekisho.Config{}), "bob", "comic:1")}
		},
		"other domains": func(s sides) []bool {
			Must(s.plain.AddPolicy("alice", "north", "episode", "Edit"))
			authz := s.open(withKinds)
			_, asking := authz.Enforce(ctx, "alice", "north", "episode", "Edit")
			_, adding := authz.Apply(ctx, sekisho.Change{Add: RowsOf("p, alice, south, episode, Edit")})
			return []bool{plainAllows(s, "alice", "north"), errors.Is(asking, sekisho.ErrInvalid), errors.Is(adding, sekisho.ErrInvalid), !allows(authz, "alice", "comic:2")}
		},
		"subjects": func(s sides) []bool {
			authz := s.open(sekisho.Config{})
			return []bool{plainAllows(s, "admin", "comic:1"), !allows(authz, string(sekisho.User("admin")), "comic:1"), !allows(authz, string(sekisho.User("alice")), "comic:1")}
		},
		"an empty list": func(s sides) []bool {
			verdicts := Must(s.plain.BatchEnforce(nil))
			allowed, err := s.open(sekisho.Config{}).EnforceAll(ctx, "alice", nil, "episode", "Edit")
			return []bool{!slices.Contains(verdicts, false), !allowed, errors.Is(err, sekisho.ErrInvalid)}
		},
		"an ID that does not exist": func(s sides) []bool {
			Must(s.plain.AddPolicies([][]string{{"alice", "comic:99", "episode", "Edit"}, {"alice", "*", "episode", "Edit"}}))
			authz := s.open(withKinds)
			return []bool{plainAllows(s, "alice", "comic:99"), !allows(authz, "alice", "comic:99"), allows(authz, "alice", "comic:2")}
		},
		"a blank in the request": func(s sides) []bool {
			holds, authz := []bool{!plainAllows(s, "", "comic:1")}, s.open(sekisho.Config{})
			for i := range 4 {
				q := []string{"alice", "comic:1", "episode", "Edit"}
				q[i] = ""
				_, err := authz.Enforce(ctx, q[0], q[1], q[2], q[3])
				holds = append(holds, errors.Is(err, sekisho.ErrInvalid))
			}
			return holds
		},
		"no p rows at all": func(s sides) []bool {
			Must(s.plain.RemoveFilteredPolicy(0, "admin"))
			const patterns = "regexMatch(r.sub, p.sub) && regexMatch(r.obj, p.obj)"
			before, _, _ := strings.Cut(rbacWithDomains, "m = ")
			authz := s.open(sekisho.Config{Model: before + "m = " + patterns + ` || r.sub == "root"`})
			return []bool{Must(s.plain.EnforceWithMatcher(patterns, "eve", "d", "o", "a")), !allows(authz, "eve", "d"), allows(authz, "root", "d")}
		},
		"a row with a blank or a surplus field": func(s sides) []bool {
			ExecAll(t, s.db, "INSERT INTO casbin_rule (ptype, v0, v1, v2, v3, v4, v5) VALUES ('p', 'eve', 'comic:1', 'episode', 'Edit', 'more', ''), ('p', 'eve', '', 'episode', 'Edit', '', '')")
			authz := s.open(sekisho.Config{})
			return []bool{s.plain.LoadPolicy() != nil, !allows(authz, "eve", "comic:1"), allows(authz, "alice", "comic:1"), strings.Count(s.log.String(), "is bad") == 2}
		},
		"a function for names": func(s sides) []bool {
			s.plain.AddNamedMatchingFunc("g", "KeyMatch", util.KeyMatch)
			Must(s.plain.AddGroupingPolicy("temp-*", "admin", "comic:1"))
			authz := s.open(sekisho.Config{Model: rbacWithDomains})
			return []bool{plainAllows(s, "temp-1", "comic:1"), !allows(authz, "temp-1", "comic:1"), strings.Contains(s.log.String(), "temp-*")}
		},
	} {
		t.Run(name, func(t *testing.T) {
			db, log := testdb.SQLite(t), new(strings.Builder)
			ExecAll(t, db, MangaTables+";"+MangaRows)
			holds := differs(sides{db, oldEnforcer(db), log, func(config sekisho.Config) *sekisho.Authorizer {
				config.Logger = slog.New(slog.NewTextHandler(log, nil))
				return Start(t, db, config)
			}})
			if slices.Contains(holds, false) {
				t.Errorf("not every claim holds: %v", holds)
			}
		})
	}
}

func TestListsAndWhoCanWorkUnderTheOldModel(t *testing.T) {
	db, ctx := testdb.SQLite(t), t.Context()
	oldEnforcer(db)
	ExecAll(t, db, MangaTables+";"+MangaRows)
	oldModel, subject := rbacWithDomains, sekisho.Subject("alice")

	Comic := matcher.Domain[ComicID]("comic", "comics")
	AddEpisode := sekisho.Define("episode.add", Comic).Needs("episode", "Edit")
	authz, err := sekisho.New(ctx, db, sekisho.Config{
		Model:          oldModel,
		DomainMatching: map[string]func(domain, pattern string) bool{"g": util.KeyMatch},
		Operations:     []sekisho.AnyOperation{AddEpisode},
	})
	if err != nil {
		t.Fatal(err)
	}
	defer authz.Close()

	var ids []ComicID
	err = authz.Visible(ctx, db, subject, AddEpisode).Table("comics").Pluck("id", &ids).Error
	if who := Must(AddEpisode.WhoCan(ctx, authz, 2)); err != nil || !slices.Equal(ids, []ComicID{1}) || !slices.Equal(who, []sekisho.Subject{"admin", "bob"}) {
		t.Errorf("listed %v (%v), and who can is %v", ids, err, who)
	}
}

func TestTheOldEnforcerDecidesInShadowMode(t *testing.T) {
	db := testdb.SQLite(t)
	enforcer := oldEnforcer(db)
	ExecAll(t, db, MangaTables+";"+MangaRows)
	Comic := matcher.Domain[ComicID]("comic", "comics")
	AddEpisode := sekisho.Define("episode.add", Comic).Needs("episode", "Edit")
	authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{AddEpisode}})
	shadow := &sekisho.Shadow{Timeout: time.Minute}

	addEpisode := AddEpisode.Shadowed(shadow, func(_ context.Context, subject sekisho.Subject, ids []ComicID) (bool, error) {
		for _, id := range ids {
			if ok, err := enforcer.Enforce(string(subject), Comic.Ref(id), "episode", "Edit"); !ok || err != nil {
				return false, err
			}
		}
		return true, nil
	})

	Expect(t, Allow, addEpisode, authz, "alice", 1)
	Expect(t, Deny, addEpisode, authz, "alice", 1, 2)
	Expect(t, Deny, addEpisode, authz, "bob", 1)
	ExpectCounts(t, shadow, [3]int64{2, 1, 0})
	shadow.Promote(true)
	Expect(t, Allow, addEpisode, authz, "bob", 1)
}
