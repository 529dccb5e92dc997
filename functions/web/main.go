// Web is the Lambda function behind API Gateway: the lookup, RDAP and the portal.
package main

import (
	"github.com/aws/aws-lambda-go/lambda"

	"dpnic/infra/aws/cloud"
	"dpnic/infra/server/httpd"
)

func main() { lambda.Start(httpd.Function(cloud.Boot())) }
