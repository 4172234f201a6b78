<?xml version="1.0" encoding="utf-8"?>
<Events><Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name="IIS AspNetCore Module V2"/><EventID>1032</EventID><Level>4</Level><TimeCreated SystemTime="2024-03-01T18:20:02.0000000Z"/><EventRecordID>1</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Application 'C:\inetpub\shop\' started successfully.</Data><Data>Process Id: 4100.</Data><Data>File Version: 19.0.0.0. Description: IIS ASP.NET Core Module V2.</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name="IIS AspNetCore Module V2"/><EventID>1012</EventID><Level>4</Level><TimeCreated SystemTime="2024-03-02T14:07:03.6070000Z"/><EventRecordID>2</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Application 'C:\inetpub\shop\' was recycled after detecting app_offline.htm.</Data><Data>Process Id: 4100.</Data><Data>File Version: 19.0.0.0. Description: IIS ASP.NET Core Module V2.</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name="IIS AspNetCore Module V2"/><EventID>1032</EventID><Level>4</Level><TimeCreated SystemTime="2024-03-02T14:07:07.6070000Z"/><EventRecordID>3</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Application 'C:\inetpub\shop\' started successfully.</Data><Data>Process Id: 4100.</Data><Data>File Version: 19.0.0.0. Description: IIS ASP.NET Core Module V2.</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:10:13.8170000Z"/><EventRecordID>4</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:10:16.5680000Z"/><EventRecordID>5</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:10:44.9330000Z"/><EventRecordID>6</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:10:54.7600000Z"/><EventRecordID>7</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:11:39.1060000Z"/><EventRecordID>8</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:11:52.2850000Z"/><EventRecordID>9</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:12:35.1950000Z"/><EventRecordID>10</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:13:15.7360000Z"/><EventRecordID>11</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:15:15.1150000Z"/><EventRecordID>12</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:15:36.4930000Z"/><EventRecordID>13</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:16:25.0900000Z"/><EventRecordID>14</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:17:09.9470000Z"/><EventRecordID>15</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:17:18.8060000Z"/><EventRecordID>16</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:18:01.6110000Z"/><EventRecordID>17</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:19:10.9640000Z"/><EventRecordID>18</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:19:14.0820000Z"/><EventRecordID>19</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:19:28.5440000Z"/><EventRecordID>20</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:19:40.9430000Z"/><EventRecordID>21</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:20:00.2210000Z"/><EventRecordID>22</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:21:11.5530000Z"/><EventRecordID>23</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:21:37.7040000Z"/><EventRecordID>24</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:22:31.2840000Z"/><EventRecordID>25</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:23:14.3460000Z"/><EventRecordID>26</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:23:25.9870000Z"/><EventRecordID>27</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:24:38.3100000Z"/><EventRecordID>28</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:24:44.7150000Z"/><EventRecordID>29</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:25:41.8690000Z"/><EventRecordID>30</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:26:42.5410000Z"/><EventRecordID>31</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:27:15.6030000Z"/><EventRecordID>32</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:28:05.0340000Z"/><EventRecordID>33</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event"><System><Provider Name=".NET Runtime"/><EventID>1000</EventID><Level>2</Level><TimeCreated SystemTime="2024-03-02T14:29:30.2680000Z"/><EventRecordID>34</EventRecordID><Computer>web01.example.com</Computer></System><EventData><Data>Category: Microsoft.AspNetCore.Server.IIS.Core.IISHttpServer
EventId: 2
RequestPath: /api/checkout

An unhandled exception was thrown by the application.

Exception: 
System.TimeoutException: The payment service did not answer in time.
   at System.Net.Http.HttpClient.HandleFailure(Exception e)
   at Shop.Payments.PaymentClient.Charge(Order order) in C:\build\Shop\Payments\PaymentClient.cs:line 48
   at Shop.Controllers.CheckoutController.Post(Cart cart) in C:\build\Shop\Controllers\CheckoutController.cs:line 31
   at Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)
</Data></EventData></Event>
</Events>