package main

import (
	"strconv"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/middleware"
)

const pageSize = 100

func (s *server) listFolders(c *gin.Context) (any, error) {
	return list[Folder](s, c, "parent_id")
}

func (s *server) listDocuments(c *gin.Context) (any, error) {
	return list[Document](s, c, "folder_id")
}

// list returns a page of what the caller may read: after the ID ?after, and directly in the folder ?in.
func list[Row any](s *server, c *gin.Context, folderColumn string) ([]Row, error) {
	var page struct {
		After int64  `form:"after"`
		In    *int64 `form:"in"`
	}
	if err := c.ShouldBindQuery(&page); err != nil {
		return nil, badRequest(err)
	}
	caller, err := s.guard.Subject(c)
	if err != nil {
		return nil, err
	}
	visible := s.authz.Visible(c, s.db, caller, ReadFolder, ReadDocument)
	if page.In != nil {
		visible = visible.Where(map[string]any{folderColumn: *page.In})
	}
	var rows []Row
	err = visible.Where("id > ?", page.After).Order("id").Limit(pageSize).Find(&rows).Error
	return rows, err
}

func (s *server) getDocument(c *gin.Context) (any, error) {
	return middleware.Row[Document](c, ReadDocument), nil
}

func (s *server) createTopFolder(c *gin.Context) (any, error) {
	name, err := nameIn(c)
	if err != nil {
		return nil, err
	}
	folder := &Folder{Name: name, OwnerID: c.GetInt64("user")}
	return folder, s.db.WithContext(c.Request.Context()).Create(folder).Error
}

func (s *server) createFolder(c *gin.Context) (any, error) {
	name, err := nameIn(c)
	if err != nil {
		return nil, err
	}
	folder := &Folder{Name: name, OwnerID: c.GetInt64("user"), ParentID: new(middleware.ID(c, AddToFolder))}
	return folder, s.write(c, func(tx *gorm.DB) error { return tx.Create(folder).Error })
}

func (s *server) createDocument(c *gin.Context) (any, error) {
	name, err := nameIn(c)
	if err != nil {
		return nil, err
	}
	document := &Document{Name: name, OwnerID: c.GetInt64("user"), FolderID: middleware.ID(c, AddToFolder)}
	return document, s.write(c, func(tx *gorm.DB) error { return tx.Create(document).Error })
}

// nameIn binds the name alone. Binding a whole model would let the caller choose its owner.
func nameIn(c *gin.Context) (string, error) {
	var body struct {
		Name string `json:"name" binding:"required"`
	}
	if err := c.ShouldBindJSON(&body); err != nil {
		return "", badRequest(err)
	}
	return body.Name, nil
}

func (s *server) updateFolder(c *gin.Context) (any, error) {
	return s.update(c, UpdateFolder, &Folder{})
}

func (s *server) updateDocument(c *gin.Context) (any, error) {
	return s.update(c, UpdateDocument, &Document{})
}

// update writes the change that the rule allowed. For a move, the rule has also checked the destination.
func (s *server) update(c *gin.Context, op *sekisho.Operation[int64], row any) (any, error) {
	id, change := middleware.ID(c, op), middleware.Change(c, op)
	return row, s.write(c, func(tx *gorm.DB) error {
		if err := tx.Model(row).Where("id = ?", id).Updates(change).Error; err != nil {
			return err
		}
		return tx.Take(row, id).Error
	})
}

// share only writes a row. The team has its access from the next request on.
func (s *server) share(c *gin.Context) (any, error) {
	var share Share
	if err := c.ShouldBindJSON(&share); err != nil {
		return nil, badRequest(err)
	}
	share.FolderID = middleware.ID(c, ShareFolder) // the folder that was checked, whatever the body says
	return &share, s.write(c, func(tx *gorm.DB) error {
		return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&share).Error
	})
}

func (s *server) unshare(c *gin.Context) (any, error) {
	team, err := strconv.ParseInt(c.Param("team"), 10, 64)
	if err != nil {
		return nil, badRequest(err)
	}
	return gin.H{}, s.write(c, func(tx *gorm.DB) error {
		return tx.Delete(&Share{}, "folder_id = ? AND team_id = ?", middleware.ID(c, ShareFolder), team).Error
	})
}

// write repeats the route's check under lock, so that two moves at once cannot make a cycle.
func (s *server) write(c *gin.Context, change func(tx *gorm.DB) error) error {
	return s.authz.Transaction(c, func(tx *gorm.DB, locked *sekisho.Authorizer) error {
		if err := middleware.Recheck(c, locked); err != nil {
			return err
		}
		return change(tx)
	})
}
