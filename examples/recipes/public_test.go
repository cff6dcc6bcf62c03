package recipes

import (
	"net/http"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
	"github.com/sekisho-go/sekisho/sekishotest"
)

var public = Documents.Grants().Where("public", true).Subject("anyone").Role("reader")

func TestVisitorsReadOnlyWhatIsPublic(t *testing.T) {
	config := sekisho.Config{Everyone: "anyone", TableGrants: []matcher.TableGrant{public}}
	authz := authorizer(t, openSample(t), config, roles+`
		g, user:7, writer, tenant:1
		g, user:9, admin, tenant:1
	`)
	s := newService(authz)
	s.api.GET("/documents/:id", middleware.Require(Read, middleware.Path("id")).AllowAnonymous(), show)

	s.expect(t, http.StatusOK, "", "/documents/20")
	s.expect(t, http.StatusUnauthorized, "", "/documents/10")
	s.expect(t, http.StatusOK, "8", "/documents/20")
	s.expect(t, http.StatusForbidden, "8", "/documents/10")

	publish := map[string]any{"public": true}
	sekishotest.Expect(t, authz,
		sekishotest.Deny(sekisho.User(7), Edit, 10).Setting(publish),
		sekishotest.Allow(sekisho.User(9), Edit, 10).Setting(publish),
	)
}

func TestAGrantForTwoWeeksEndsByItself(t *testing.T) {
	clock := sekishotest.NewClock(time.Now())
	authz := authorizer(t, openSample(t), sekisho.Config{Now: clock.Now}, roles)

	grant := sekisho.Grant(sekisho.User(8), "reader", Folders.Ref(1)).Until(time.Now().AddDate(0, 0, 14))
	_, err := authz.Apply(t.Context(), sekisho.Change{Add: []sekisho.Row{grant}})
	must(t, err)

	clock.Advance(13 * 24 * time.Hour)
	sekishotest.Expect(t, authz, sekishotest.Allow(sekisho.User(8), Read, 10))
	clock.Advance(2 * 24 * time.Hour)
	sekishotest.Expect(t, authz, sekishotest.Deny(sekisho.User(8), Read, 10))
}
