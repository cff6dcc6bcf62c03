package recipes

import (
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

var authors = Documents.Grants().User("author_id").Role("writer")

func TestAuthorsEditOnlyTheirOwn(t *testing.T) {
	db := openSample(t)
	authz := authorizer(t, db, sekisho.Config{TableGrants: []matcher.TableGrant{authors}}, roles)

	// User 7 has no role in the tenant, and needs none.
	sekishotest.Expect(t, authz,
		sekishotest.Allow(sekisho.User(7), Edit, 10).Setting(map[string]any{"title": "Plan B"}),
		sekishotest.Deny(sekisho.User(7), Edit, 20),
		sekishotest.Deny(sekisho.User(8), Edit, 10),
	)

	must(t, db.Model(&Document{ID: 10}).Update("author_id", nil).Error)
	sekishotest.Expect(t, authz, sekishotest.Deny(sekisho.User(7), Edit, 10))
}
