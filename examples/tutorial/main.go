package main

import (
	"context"
	"log"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/middleware"
)

func main() {
	log.SetFlags(0)
	ctx, db := context.Background(), openDatabase()
	authz, err := sekisho.New(ctx, db, config)
	check(err)
	defer authz.Close()
	_, err = authz.Apply(ctx, sekisho.Change{Add: policy})
	check(err)

	gin.SetMode(gin.ReleaseMode)
	engine := gin.New()
	engine.Use(gin.BasicAuth(gin.Accounts{"alice": "pw", "bob": "pw", "carol": "pw"})) // a stand-in
	identify := func(c *gin.Context) (string, error) { return c.GetString(gin.AuthUserKey), nil }
	guard := middleware.New(authz, identify, middleware.Config{})
	api := guard.Routes(&engine.RouterGroup)

	api.GET("/documents/:id", middleware.Load[Document](Read, middleware.Path("id")), func(c *gin.Context) {
		c.JSON(http.StatusOK, middleware.Row[Document](c, Read))
	})

	api.GET("/documents", middleware.InHandler(), func(c *gin.Context) {
		var documents []Document
		user, err := guard.Subject(c)
		if err == nil {
			err = authz.Visible(c, db, user, Read).Order("id").Limit(50).Find(&documents).Error
		}
		if err != nil {
			guard.Refuse(c, err)
			return
		}
		c.JSON(http.StatusOK, documents)
	})

	check(admin.Mount(engine.Group("/admin"), guard, admin.Config{}))

	check(guard.Audit(engine))
	log.Println("serving on 127.0.0.1:8080")
	check(engine.Run("127.0.0.1:8080"))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
