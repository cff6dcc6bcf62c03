package recipes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"testing"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

var DeleteTenant = sekisho.Define("tenant.delete", Tenants).Needs("tenant", "delete")

func deleteTenant(ctx context.Context, authz *sekisho.Authorizer, user sekisho.Subject, id int64) error {
	return authz.Transaction(ctx, func(tx *gorm.DB, authz *sekisho.Authorizer) error {
		if err := DeleteTenant.Authorize(ctx, authz, user, id); err != nil {
			return err
		}
		names, err := namesInTenant(tx, id)
		if err != nil {
			return err
		}
		if _, err := authz.Apply(ctx, sekisho.Change{Purge: names, Author: string(user)}); err != nil {
			return err
		}
		return tx.Delete(&Tenant{ID: id}).Error
	})
}

// namesInTenant returns all that a policy row could name in a tenant: itself, its folders and its teams.
func namesInTenant(tx *gorm.DB, id int64) ([]string, error) {
	// On MySQL, only a locking read sees a folder that is newer than the transaction's snapshot.
	inTenant := tx.Unscoped().Clauses(clause.Locking{Strength: "UPDATE"}).Where("tenant_id = ?", id).Session(&gorm.Session{})
	var folderIDs, teamIDs []int64
	if err := inTenant.Model(&Folder{}).Pluck("id", &folderIDs).Error; err != nil {
		return nil, err
	}
	if err := inTenant.Model(&Team{}).Pluck("id", &teamIDs).Error; err != nil {
		return nil, err
	}
	names := []string{Tenants.Ref(id)}
	for _, folder := range folderIDs {
		names = append(names, Folders.Ref(folder))
	}
	for _, team := range teamIDs {
		names = append(names, fmt.Sprint("team:", team))
	}
	return names, nil
}

func deleteUser(ctx context.Context, authz *sekisho.Authorizer, user sekisho.Subject, id int64) error {
	return authz.Transaction(ctx, func(tx *gorm.DB, authz *sekisho.Authorizer) error {
		if allowed, err := authz.Enforce(ctx, string(user), "*", "user", "delete"); !allowed {
			return cmp.Or(err, sekisho.ErrDenied)
		}
		if _, err := authz.Apply(ctx, sekisho.Change{Purge: []string{string(sekisho.User(id))}, Author: string(user)}); err != nil {
			return err
		}
		return tx.Delete(&User{ID: id}).Error
	})
}

// withEveryWayIn gives user 7 rights in tenant 1 by each route that there is. User 9 is the administrator.
func withEveryWayIn(t *testing.T) (*gorm.DB, *sekisho.Authorizer) {
	db := openSample(t)
	insert(t, db,
		&Member{UserID: 7, TenantID: 1, Level: "staff", Accepted: true},
		&TeamMember{UserID: 7, TeamID: 1},
		&Share{TeamID: 1, FolderID: 1},
	)
	config := sekisho.Config{Operations: []sekisho.AnyOperation{DeleteTenant}, TableGrants: []matcher.TableGrant{authors, members, teams, shares}}
	return db, authorizer(t, db, config, roles+`
		p, admin, *, user, delete
		g, user:7, reader, tenant:1
		g, user:7, reader, folder:2
		g, team:1, reader, tenant:2
		g, user:8, admin, tenant:2
		g, user:9, admin, *
	`)
}

func TestATenantWithReusedIDsInheritsNothing(t *testing.T) {
	db, authz := withEveryWayIn(t)
	expectDenied(t, "another tenant's administrator", deleteTenant(t.Context(), authz, sekisho.User(8), 1))
	sekishotest.Expect(t, authz, sekishotest.Allow(sekisho.User(7), Read, 10, 20, 30))

	must(t, deleteTenant(t.Context(), authz, sekisho.User(9), 1))
	insert(t, db,
		&Tenant{ID: 1}, &Folder{ID: 2, TenantID: 1}, &Document{ID: 20, FolderID: 2},
		&Team{ID: 1, TenantID: 1}, &TeamMember{UserID: 7, TeamID: 1},
	)
	sekishotest.Expect(t, authz,
		sekishotest.Deny(sekisho.User(7), Read, 20),
		sekishotest.Deny(sekisho.User(7), Read, 30),
		sekishotest.Allow(sekisho.User(8), Read, 30),
	)
}

func TestAFailedDeletionKeepsThePolicyRows(t *testing.T) {
	db, authz := withEveryWayIn(t)
	failure := errors.New("the deletion failed")
	must(t, db.Callback().Delete().Before("gorm:delete").Register("fail", func(tx *gorm.DB) {
		if tx.Statement.Table == "tenants" {
			_ = tx.AddError(failure)
		}
	}))
	if err := deleteTenant(t.Context(), authz, sekisho.User(9), 1); !errors.Is(err, failure) {
		t.Fatalf("the deletion gave %v", err)
	}
	// Only the policy row of team 1 lets user 7 into tenant 2.
	sekishotest.Expect(t, authz, sekishotest.Allow(sekisho.User(7), Read, 30), sekishotest.Deny(sekisho.User(7), Edit, 30))
}

func TestAUserWithAReusedIDInheritsNothing(t *testing.T) {
	ctx := t.Context()
	db, authz := withEveryWayIn(t)
	expectDenied(t, "a tenant's administrator", deleteUser(ctx, authz, sekisho.User(8), 7))
	expectList(t, authz.Visible(ctx, db, sekisho.User(7), Read), 10, 20, 30)

	must(t, deleteUser(ctx, authz, sekisho.User(9), 7))
	insert(t, db, &User{ID: 7})
	expectList(t, authz.Visible(ctx, db, sekisho.User(7), Read))
	expectList(t, authz.Visible(ctx, db, sekisho.User(9), Read), 10, 20, 30)
}
