// Mailin is the Lambda function that SES calls once it has stored a message.
package main

import (
	"github.com/aws/aws-lambda-go/lambda"

	"dpnic/infra/aws/cloud"
)

func main() { lambda.Start(cloud.Boot().MailIn) }
