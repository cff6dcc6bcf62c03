package recipes

import (
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

type Trashed struct{ ID, FolderID int64 }

func (Trashed) TableName() string { return "documents" }

var Trash = matcher.ResourceOf[Trashed, int64]("trash").BelongsTo(Folders)
var Restore = sekisho.Define("document.restore", Trash).Needs("document", "restore")

func TestOnlyRestoreSeesADeletedDocument(t *testing.T) {
	ctx, db := t.Context(), openSample(t)
	config := sekisho.Config{Operations: []sekisho.AnyOperation{Restore}, TableGrants: []matcher.TableGrant{authors}}
	authz := authorizer(t, db, config, roles+`
		p, writer, *, document, restore
		g, user:8, admin, tenant:2
		g, user:9, admin, tenant:1
	`)
	restore := func(user sekisho.Subject, id int64) error {
		return authz.Transaction(ctx, func(tx *gorm.DB, authz *sekisho.Authorizer) error {
			if err := Restore.Authorize(ctx, authz, user, id); err != nil {
				return err
			}
			return tx.Unscoped().Model(&Document{ID: id}).Update("deleted_at", nil).Error
		})
	}
	must(t, db.Delete(&Document{ID: 10}).Error)

	expectDenied(t, "another tenant's administrator", restore(sekisho.User(8), 10))
	expectDenied(t, "the author, whose table grant is on the other kind", restore(sekisho.User(7), 10))
	expectDenied(t, "an ID that never existed", restore(sekisho.User(9), 99))
	sekishotest.Expect(t, authz, sekishotest.Deny(sekisho.User(9), Read, 10).Missing())
	expectList(t, authz.Visible(ctx, db, sekisho.User(9), Read).Unscoped(), 20)

	must(t, restore(sekisho.User(9), 10))
	sekishotest.Expect(t, authz, sekishotest.Allow(sekisho.User(9), Read, 10), sekishotest.Allow(sekisho.User(7), Edit, 10))
}
