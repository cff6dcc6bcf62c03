package recipes

import (
	"context"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/sekishotest"
)

var Move = sekisho.Define("folder.move", Folders).Needs("folder", "move").Sets("parent_id")

func moveFolder(ctx context.Context, authz *sekisho.Authorizer, user sekisho.Subject, id, parent int64) error {
	return authz.Transaction(ctx, func(tx *gorm.DB, authz *sekisho.Authorizer) error {
		var folder Folder
		change := map[string]any{"parent_id": parent}
		if err := Move.Into(&folder).AuthorizeUpdate(ctx, authz, user, change, id); err != nil {
			return err
		}
		if err := Move.Within(Tenants.Ref(folder.TenantID)).Authorize(ctx, authz, user, parent); err != nil {
			return err
		}
		return tx.Model(&folder).Updates(change).Error
	})
}

func TestRightsFlowDownFoldersAndFollowAMove(t *testing.T) {
	ctx := t.Context()
	authz := authorizer(t, openSample(t), sekisho.Config{Operations: []sekisho.AnyOperation{Move}}, roles+`
		g, user:7, admin, folder:1
		g, user:8, reader, folder:4
		g, user:9, admin, *
	`)
	sekishotest.Expect(t, authz, sekishotest.Allow(sekisho.User(7), Read, 10, 20), sekishotest.Deny(sekisho.User(8), Read, 20))

	expectDenied(t, "a move into somebody else's folder", moveFolder(ctx, authz, sekisho.User(7), 2, 4))
	expectDenied(t, "a move into the folder's own child", moveFolder(ctx, authz, sekisho.User(9), 1, 2))
	expectDenied(t, "a move into another tenant", moveFolder(ctx, authz, sekisho.User(9), 2, 3))

	must(t, moveFolder(ctx, authz, sekisho.User(9), 2, 4))
	sekishotest.Expect(t, authz, sekishotest.Deny(sekisho.User(7), Read, 20), sekishotest.Allow(sekisho.User(8), Read, 20))
}
