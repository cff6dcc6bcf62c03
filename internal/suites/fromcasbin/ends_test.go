package fromcasbin

import (
	"errors"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"github.com/casbin/casbin/v2/persist"
	"github.com/casbin/casbin/v2/rbac"
	"github.com/casbin/casbin/v2/util"
	gormadapter "github.com/casbin/gorm-adapter/v3"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

func TestPlainCasbinNeverAllowsByAnEndingGrant(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			url := testdb.URL(t, dialect)
			if dialect == "sqlite" { // gorm-adapter's SavePolicy writes on a second connection while a transaction is open
				url += map[bool]string{true: "&", false: "?"}[strings.Contains(url, "?")] + "_txlock=deferred"
			}
			ctx, db, clock := t.Context(), testdb.Open(t, url), sekishotest.NewClock(TheEnd.Add(-time.Second))
			authz := Manga(t, db, sekisho.Config{Now: clock.Now})
			Apply(t, authz, Adding(Freelance.Until(TheEnd)))

			open := func(store persist.Adapter) *casbin.Enforcer {
				e := Must(casbin.NewEnforcer(Must(model.NewModelFromString(sekisho.DefaultModel())), store))
				Must(0, matcher.Register(ctx, e, db, Episode))
				if Must(e.Enforce("user:20", "episode:11", "episode", "Edit")) || !Must(e.Enforce("user:7", "episode:11", "episode", "Edit")) {
					t.Errorf("an enforcer on %T is wrong", store)
				}
				return e
			}
			theirs := Must(gormadapter.NewAdapterByDB(db))
			moved := open(theirs)
			moved.SetAdapter(authz.Adapter())
			for _, e := range []*casbin.Enforcer{moved, open(authz.Adapter()), open(theirs)} {
				Must(0, errors.Join(e.SavePolicy(), authz.Compare(ctx)))
				clock.Set(TheEnd.Add(-time.Second))
				Expect(t, Allow, EditEpisode, authz, "user:20", 11)
				clock.Set(TheEnd)
				Expect(t, Deny, EditEpisode, authz, "user:20", 11)
			}

			clock.Set(TheEnd.Add(-time.Second))
			Must(open(theirs).DeleteUser("user:20"))
			Must(0, authz.Compare(ctx))
			Expect(t, Deny, EditEpisode, authz, "user:20", 11)
		})
	}
}

func TestNoPatternForARoleMatchesItsEndingGrant(t *testing.T) {
	glob := func(name, pattern string) bool { return Must(path.Match(pattern, name)) }
	for _, c := range []struct {
		match   rbac.MatchingFunc
		pattern string
	}{
		{util.RegexMatch, "editor"}, {util.RegexMatch, "edit.*"}, {util.RegexMatch, "(admin|or)$"}, {util.RegexMatch, "[a-z]"}, {util.RegexMatch, "e.*r"},
		{glob, "*dit*"}, {glob, "*e*"}, {glob, "*tor"}, {util.KeyMatch, "edi*"},
	} {
		db := testdb.SQLite(t)
		authz := Manga(t, db, sekisho.Config{})
		// The subjects have no letter, since a pattern is tried on their own names too.
		Apply(t, authz, Adding(sekisho.Grant("20", "editor", "comic:1").Until(TheEnd), sekisho.Grant("21", "editor", "comic:1"),
			sekisho.Permission(c.pattern, "*", "episode", "Print"), sekisho.Permission("9", "*", "episode", "Print")))
		e := Must(casbin.NewEnforcer(Must(model.NewModelFromString(sekisho.DefaultModel())), Must(gormadapter.NewAdapterByDB(db))))
		e.AddNamedMatchingFunc("g", c.pattern, c.match)
		Must(0, errors.Join(e.BuildRoleLinks(), matcher.Register(t.Context(), e, db, Episode)))
		for subject, want := range map[string]bool{"20": false, "21": true} {
			if got := Must(e.Enforce(subject, "episode:11", "episode", "Print")); got != want {
				t.Errorf("under the pattern %s, %s gets %v", c.pattern, subject, got)
			}
		}
	}
}
