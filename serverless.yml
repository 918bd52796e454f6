service: hostlink

provider:
  name: aws
  runtime: nodejs24.x
  architecture: arm64
  memorySize: 512
  # Above the longest wait for the host, 25 seconds, and below API Gateway's 30.
  timeout: 29
  iam:
    role:
      statements:
        - Effect: Allow
          Action: [dynamodb:GetItem, dynamodb:UpdateItem, dynamodb:DeleteItem, dynamodb:Query]
          Resource: !GetAtt State.Arn

package:
  patterns:
    - "!**"
    - dist/functions/**
    - ${env:HOSTLINK_FOLDER, "config"}/**
  excludeDevDependencies: false

functions:
  api:
    handler: dist/functions/api.handler
    environment:
      HOSTLINK_CONFIG: ${env:HOSTLINK_FOLDER, "config"}/hostlink.yaml
      HOSTLINK_TABLE: !Ref State
    events:
      - httpApi:
          method: "*"
          path: /{proxy+}
          authorizer:
            type: aws_iam

resources:
  Resources:
    State:
      Type: AWS::DynamoDB::Table
      DeletionPolicy: Retain
      Properties:
        BillingMode: PAY_PER_REQUEST
        AttributeDefinitions:
          - { AttributeName: pk, AttributeType: S }
          - { AttributeName: sk, AttributeType: S }
        KeySchema:
          - { AttributeName: pk, KeyType: HASH }
          - { AttributeName: sk, KeyType: RANGE }
        TimeToLiveSpecification: { AttributeName: ttl, Enabled: true }
